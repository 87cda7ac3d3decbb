using System.Collections.Immutable;
using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Inference.Drift;

/// <summary>The distribution of each of a model's inputs and of its scores, which live traffic is held to.</summary>
public sealed class Reference
{
    internal Reference(IEnumerable<Distribution> inputs, IEnumerable<Distribution> scores)
    {
        Inputs = [.. inputs];
        Scores = [.. scores];
    }

    public ImmutableArray<Distribution> Inputs { get; }

    internal ImmutableArray<Distribution> Scores { get; }

    /// <summary>From some rows and their predictions.</summary>
    public static Reference Of(Batch rows, Predictions predictions) => new(
        rows.Schema.Fields.Select((field, index) => Describe(field, rows.Column(index), rows.UnseenAsMissing(index))),
        ScoreColumns.Of(predictions.Outputs)
            .Select(column => Describe(ScoreColumns.FieldOf(column), predictions[column])));

    /// <summary>From the inputs of some rows, and the predictions and each class's probabilities of others.</summary>
    /// <param name="model">It has one output, and no score.</param>
    public static Reference Of(Model model, double[][] inputs, double[] predictions, double[][] probabilities) => new(
        model.Schema.Fields.Select((field, index) => Describe(field, inputs[index])),
        ScoreColumns.Of(model.Outputs).Select(column => Describe(ScoreColumns.FieldOf(column), column.Kind switch
        {
            OutputKind.Probability => probabilities[column.Class],
            _ when column.Index == 0 => predictions,
            _ => throw new ArgumentException("It has several outputs, or a score.", nameof(model)),
        })));

    internal void Validate(InputSchema schema, ModelOutputs outputs) => InvalidModelException.ThrowUnless(
        Fit(Inputs, schema.Fields) && Fit(Scores, [.. ScoreColumns.Of(outputs).Select(ScoreColumns.FieldOf)]),
        "The reference for drift was made for other inputs or another output than the model's.");

    private static Distribution Describe(InputField field, ReadOnlySpan<double> values, long unseenAsMissing = 0) =>
        field.Hashes is { } hashes ? CategoryDistribution.Of(values, hashes)
        : field.Type == InputType.Category ? CategoryDistribution.Of(values, field.Categories.Length, unseenAsMissing)
        : NumberDistribution.Of(values);

    private static bool Fit(ImmutableArray<Distribution> distributions, IReadOnlyList<InputField> fields) =>
        distributions.Length == fields.Count && distributions.Zip(fields, Fits).All(fits => fits);

    private static bool Fits(Distribution distribution, InputField field) => distribution switch
    {
        CategoryDistribution categories => categories.Fits(field),
        NumberDistribution numbers => field.Type == InputType.Number
            || (field.Type == InputType.Boolean && numbers.Ranges.All(range => range.Median is 0 or 1)),
        _ => false,
    };
}
