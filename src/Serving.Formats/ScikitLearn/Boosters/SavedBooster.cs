using System.Runtime.CompilerServices;
using System.Text;
using Serving.Formats.LightGbm;
using Serving.Formats.XGBoost;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn.Boosters;

/// <summary>A pickled booster holds its library's own model file, which that library's importer reads.</summary>
internal static class SavedBooster
{
    // The first estimator's booster is asked for twice: for its columns, and for its trees.
    private static readonly ConditionalWeakTable<object, ImportedModel> Imported = [];

    /// <summary>Null unless the estimator is a booster, or holds one.</summary>
    public static InputSchema? InputsOf(Estimator estimator, ImportContext context) =>
        estimator.Package is "xgboost" or "lightgbm" && (estimator.Class == "Booster" || estimator.Has("_Booster"))
            ? Import(estimator, context).Model.Schema
            : null;

    public static ImportedModel Import(Estimator estimator, ImportContext context) => Imported.GetValue(
        estimator.Saved!,
        _ => estimator.Package == "xgboost" ? XGBoost(estimator, context) : LightGbm(estimator, context));

    private static Estimator BoosterOf(Estimator estimator) => estimator.Class == "Booster" ? estimator
        : estimator.Has("_Booster") ? estimator.Child("_Booster")
        : throw estimator.Unsupported("a model that has not been fitted", "Call fit, and then save it.");

    private static ImportedModel XGBoost(Estimator estimator, ImportContext context)
    {
        var content = BoosterOf(estimator).Required("handle") as ReadOnlyMemory<byte>?
            ?? throw new InvalidDataException("An XGBoost booster has no content.");
        estimator.Values.Spend(content.Length);
        var kind = estimator.Class == "Booster" ? PythonClass.Booster
            : estimator.Class.EndsWith("Classifier", StringComparison.Ordinal) ? PythonClass.Classifier
            : PythonClass.Regressor;

        // The scikit-learn classes keep what stands for a missing value beside the booster.
        var missing = estimator.Has("missing") ? estimator.Number("missing") : double.NaN;
        var own = kind == PythonClass.Booster ? context : new ImportContext(new() { Missing = missing });
        return XGBoostImporter.Import(content.ToArray(), own, kind);
    }

    private static ImportedModel LightGbm(Estimator estimator, ImportContext context)
    {
        var booster = BoosterOf(estimator);
        var text = booster.Text("_handle") ?? booster.Text("handle")
            ?? throw new InvalidDataException("A LightGBM booster has no content.");
        estimator.Values.Spend(text.Length);
        var rounds = booster.Has("best_iteration") ? booster.Integer("best_iteration") : 0;
        return LightGbmImporter.Import(Encoding.UTF8.GetBytes(text), context, rounds > 0 ? rounds : null);
    }
}
