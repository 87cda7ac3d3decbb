using System.Collections.ObjectModel;
using System.Globalization;
using Serving.Inference.Columns;
using Serving.Inference.Files;
using Serving.Inference.Scoring;

namespace Serving.Inference;

/// <summary>One row's result. That of a model with several outputs is in <see cref="Outputs"/> alone.</summary>
/// <param name="Value">A regression's prediction, or the index of the predicted class.</param>
/// <param name="Label">Null for a regression.</param>
/// <param name="Probabilities">By label; empty for a model that gives none.</param>
/// <param name="Warnings">Such as for a category that the model has not seen.</param>
public sealed record RowResult(
    double Value, string? Label, IReadOnlyDictionary<string, double> Probabilities, IReadOnlyList<string> Warnings)
{
    /// <summary>An anomaly detector's score.</summary>
    public double? Score { get; init; }

    /// <summary>The result of each output by its name, if there are several.</summary>
    public IReadOnlyDictionary<string, RowResult> Outputs { get; init; } = ReadOnlyDictionary<string, RowResult>.Empty;
}

/// <summary>
/// The short way to score in process: a row at a time, by name, with the server's rules and results. Share one between
/// threads. For many rows, fill a <see cref="Batch"/> and give it to <see cref="Scorer"/>.
/// </summary>
public sealed class Predictor(Model model)
{
    public Scorer Scorer { get; } = new(model);

    /// <param name="path">A file that <c>serving export</c> wrote, ending in .model.</param>
    /// <exception cref="InvalidModelException">It is not a whole, valid model file.</exception>
    public static Predictor Load(string path) => new(ModelFile.Read(File.ReadAllBytes(path)));

    /// <param name="row">A number, string, boolean, date or enumeration for each input; null is missing.</param>
    /// <exception cref="InvalidInputException">An input is absent, or the model cannot score a value.</exception>
    public RowResult Predict(Dictionary<string, object?> row)
    {
        string[] names = [.. row.Keys];
        using var batch = new Batch(model.Schema);
        batch.AddRows();
        foreach (var (field, position) in model.Schema.Bind(names).Index())
        {
            Set(batch, field, row[names[position]]);
        }

        batch.WarnOfBinding(names);
        using var predictions = Scorer.Score(batch);
        predictions.ThrowIfAnyRowFailed();
        var results = model.Outputs.Columns.GroupBy(column => column.Output.Target)
            .ToDictionary(output => output.Key, output => ResultOf([.. output], predictions, batch.Warnings));
        return model.Outputs.AreSeveral
            ? new(double.NaN, null, ReadOnlyDictionary<string, double>.Empty, batch.Warnings) { Outputs = results }
            : results.Values.Single();
    }

    private static RowResult ResultOf(OutputColumn[] columns, Predictions predictions, IReadOnlyList<string> warnings)
    {
        var value = predictions[columns[0]][0];
        var probabilities = columns.Where(column => column.Kind == OutputKind.Probability)
            .ToDictionary(column => column.Output.Labels[column.Class], column => predictions[column][0]);
        return new RowResult(value, columns[0].Labels.ElementAtOrDefault((int)value), probabilities, warnings)
        {
            Score = columns[^1].Kind == OutputKind.Score ? predictions[columns[^1]][0] : null,
        };
    }

    private static void Set(Batch batch, int field, object? value)
    {
        switch (value)
        {
            case null or DBNull:
                break;
            case double number:
                batch.SetNumber(0, field, number);
                break;
            case float number:
                batch.SetNumbers(field, [number]);
                break;
            case DateTime or DateTimeOffset or DateOnly or TimeOnly:
                batch.SetText(0, field, ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture));
                break;
            case string or char or bool or Enum or decimal or long or int or short or sbyte or ulong or uint or ushort
                or byte:
                batch.SetPresentText(0, field, Convert.ToString(value, CultureInfo.InvariantCulture));
                break;
            default:
                batch.Reject(0, field, $"a {value.GetType().Name} is not a number, a string, a boolean or a date");
                break;
        }
    }
}
