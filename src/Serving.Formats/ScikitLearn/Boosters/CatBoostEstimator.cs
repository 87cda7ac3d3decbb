using System.Runtime.CompilerServices;
using Serving.Formats.CatBoost;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn.Boosters;

/// <summary>CatBoost's Python classes, whose pickles hold a .cbm file.</summary>
internal static class CatBoostEstimator
{
    private const string Content = "__model";

    private static readonly ConditionalWeakTable<object, CatBoostModel> Models = [];

    /// <summary>Null unless the estimator is a fitted one of CatBoost's.</summary>
    public static InputColumns? InputsOf(Estimator estimator)
    {
        if (estimator.Package != "catboost" || !estimator.Has(Content))
        {
            return null;
        }

        var features = Read(estimator).Features;
        var isPositional = features.All(feature => feature.Name == CellText.Format(feature.Position));
        return new([.. features.Select(feature => feature.Name)], isPositional);
    }

    public static Prediction[] Predict(Conversion conversion, Estimator estimator, Table table)
    {
        var model = Read(estimator);
        if (model.Features.Length != table.Width)
        {
            throw estimator.Unsupported(
                $"a model that has {model.Features.Length} features and gets {table.Width}",
                "Fit the pipeline as a whole, and save it without dropping unused features.");
        }

        var given = model.Features.Zip(table.Features).ToDictionary(each => each.First.Position, each => each.Second);
        int ColumnOf(CatBoostFeature feature) => feature.IsCategorical
            ? HashOf(estimator, given[feature.Position], model.InputFor(feature)).Column
            : given[feature.Position].AsNumber(estimator).Column;

        var kind = CatBoostImporter.ClassNamed(estimator.Class)!.Value;
        var results = model.AddTo(conversion.Builder, kind, ColumnOf, feature => given[feature.Position].Input?.Name);
        object? ClassOf(string label) => model.Labels.Type == CellType.Text ? label
            : bool.TryParse(label, out var truth) ? truth
            : long.TryParse(label, provider: null, out var whole) ? whole
            : (object)TypedLabels.NumberOf(label);

        return [.. results.Outputs.Select(output => Prediction.Of(output, at => new(conversion.Builder, at), ClassOf))];
    }

    private static CatBoostModel Read(Estimator estimator) => Models.GetValue(estimator.Saved!, _ => CatBoostModel.Read(
        estimator[Content] as ReadOnlyMemory<byte>?
            ?? throw estimator.Unsupported("a model that has not been fitted", "Call fit, and then save it.")));

    // CatBoost hashes a whole number by its digits.
    private static Feature HashOf(Estimator estimator, Feature feature, InputField field)
    {
        if (feature.IsRaw)
        {
            feature.Input!.WantedHashes = field.Hashes;
            return feature;
        }

        var codes = feature.Levels ?? throw estimator.Unsupported(
            "a categorical feature that an earlier step computes", "Pass that column to CatBoost as it is.");
        var hashes = codes.Where(double.IsInteger)
            .Select(code => (code, (double)CategoryHashes.Of(CellText.Format(code))));
        return Vectors.Lookup(feature, hashes, otherwise: double.NaN, whenMissing: double.NaN);
    }
}
