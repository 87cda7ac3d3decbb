using Serving.Formats.Python;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn;

/// <summary>Follows a model's estimators as <c>transform</c> and <c>predict</c> would, adding steps.</summary>
internal sealed class Conversion(ImportContext context)
{
    private const int CostOfAColumn = 8;

    private const string InexactNote =
        "The model compares a threshold with a value whose last digit depends on the processor, such as a logarithm " +
        "or a matrix product. A row within rounding error of the threshold may fall on its other side.";

    public ImportContext Context => context;

    public ModelBuilder Builder { get; } = new();

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    public Releases Releases { get; } = new();

    public Feature Constant(double value) => new(Builder, Builder.Constant(value)) { IsBounded = true };

    public Table Transform(Estimator transformer, Table table) =>
        transformer.Saved is null or "passthrough" ? table
        : Enter(transformer, table, Converters.Transformers, "a transformer")(this, transformer, table);

    /// <summary>Undoes a transformer of the target.</summary>
    public Table Invert(Estimator transformer, Table table) =>
        transformer.Saved is null or "passthrough" ? table
        : Enter(transformer, table, Converters.Inverses, "a transformer of the target")(this, transformer, table);

    /// <summary>One prediction for each target.</summary>
    public Prediction[] Predict(Estimator model, Table table) =>
        Enter(model, table, Converters.Predictors, "the model that predicts")(this, model, table);

    /// <summary>For a place where scikit-learn takes only one target.</summary>
    public Prediction PredictOne(Estimator model, Table table) => Predict(model, table) is [var only]
        ? only
        : throw model.Unsupported("several targets", "Fit one model for each target.");

    /// <summary>For steps that compare doubles. Rounding to a float hides the last digit from the others.</summary>
    public void NoteInexactSplits(Table table)
    {
        if (table.Features.Any(feature => feature.IsInexact))
        {
            Notes.Add(InexactNote);
        }
    }

    /// <summary>Warns if what a transformer learnt is in 32 bits, and the table that reaches it here is not.</summary>
    public void WarnOfFloats(Estimator transformer, string attribute, Table table)
    {
        if (transformer[attribute] is NumpyArray { Type.IsFloat32: true } && !table.IsFloat
            && context.DeclaredTypes is null)
        {
            Warnings.Add(
                $"{transformer.Place} was fitted on 32-bit floats, and rounds otherwise when it is given those. " +
                $"If Python is given floats, name those columns in {ImportFlag.Floats}.");
        }
    }

    private T Enter<T>(Estimator estimator, Table table, Dictionary<string, T> converters, string role)
    {
        estimator.Values.Spend((long)table.Width * CostOfAColumn);
        var name = $"{estimator.Package}.{estimator.Class}";
        if (converters.TryGetValue(name, out var converter))
        {
            Releases.Check(estimator);
            RequireWidth(estimator, table);
            return converter;
        }

        throw Converters.IsKnown(name)
            ? estimator.Unsupported(
                $"{estimator.Class} as {role}", "Save the whole fitted pipeline, with its model last.")
            : Unknown(estimator);
    }

    // This also catches a converter before it that has kept other columns than the library does.
    private static void RequireWidth(Estimator estimator, Table table)
    {
        if (estimator.Has("n_features_in_") && estimator.Integer("n_features_in_") != table.Width)
        {
            throw estimator.Unsupported(
                $"an estimator that was fitted on {estimator.Integer("n_features_in_")} columns and gets {table.Width}",
                "Fit the pipeline as a whole, and save it again.");
        }
    }

    private static InvalidModelException Unknown(Estimator estimator) => estimator.Package switch
    {
        "builtins" or "numpy" or "pandas" => estimator.Unsupported(
            $"a {estimator.Class} in place of a model", "Save the fitted estimator alone, not within another object."),
        "sklearn" => estimator.Unsupported(
            $"the class {UserText.Quote(estimator.Class)}",
            "The manual's page on scikit-learn lists the classes that can be served."),
        _ => estimator.Unsupported(
            $"the class {UserText.Quote(estimator.Class)}, which is your own or another library's",
            Estimator.OwnCodeAdvice),
    };
}
