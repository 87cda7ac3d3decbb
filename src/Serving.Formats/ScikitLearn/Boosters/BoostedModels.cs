using Serving.Inference;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Formats.ScikitLearn.Boosters;

/// <summary>The Python classes of XGBoost and LightGBM.</summary>
internal static class BoostedModels
{
    /// <summary>XGBoost reads an entry that a sparse matrix does not store as missing, and answers in floats.</summary>
    public static Prediction[] XGBoost(Conversion conversion, Estimator model, Table table)
    {
        table = table.IsSparse ? table.Map((x, _) => x.IsAbsent(model).Choose(double.NaN, x.AsNumber(model))) : table;
        var predictions = Predict(conversion, model, table, out _);
        return Array.ConvertAll(predictions, prediction => prediction with
        {
            Value = prediction.Classes.Length == 0 ? prediction.Value.ToFloat() : prediction.Value,
            Probabilities = prediction.Probabilities?.Select(share => share.ToFloat()).ToArray(),
            Classes = model.Has("classes_") && predictions.Length == 1 ? model.Items("classes_") : prediction.Classes,
            IsRealIndex = predictions.Length > 1 && prediction.Classes.Length > 0,
        });
    }

    public static Prediction[] LightGbm(Conversion conversion, Estimator model, Table table)
    {
        conversion.NoteInexactSplits(table);
        var predictions = Predict(conversion, model, table, out var margins);
        WarnOfFloats(conversion, SavedBooster.Import(model, conversion.Context).Model, table);
        if (model.Class is "Booster" or "LGBMModel")
        {
            return predictions;
        }

        if (model.Class != "LGBMClassifier")
        {
            return predictions is [{ Classes: [] }] ? predictions : throw OtherTask(model);
        }

        // cross_entropy gives a probability as a value. The release that added this attribute added decision_function.
        var isEntropy = model["_objective"] is "cross_entropy" or "xentropy";
        var shares = isEntropy ? Vectors.WithComplement(predictions[0].Value) : predictions[0].Probabilities;
        var prediction = Prediction.MostProbable(model.Items("_classes"), shares ?? throw OtherTask(model));
        return [prediction with { Decision = model.Has("_fitted_with_feature_names") ? margins : null }];
    }

    private static void WarnOfFloats(Conversion conversion, Model booster, Table table)
    {
        var suspects = FloatEvidence.Inputs(booster).Select(name => table.Features[booster.Schema.IndexOf(name)]);
        var names = suspects.Where(each => each is { IsRaw: true, IsFloat: false })
            .Select(each => each.Input!.Name).ToList();
        if (names.Count > 0 && conversion.Context.DeclaredTypes is null)
        {
            conversion.Warnings.Add(FloatEvidence.Warning(names));
        }
    }

    private static InvalidModelException OtherTask(Estimator model) => model.Unsupported(
        $"the objective {Estimator.Describe(model["_objective"])} in this class",
        "Save its booster_, which gives the raw scores.");

    private static Prediction[] Predict(Conversion conversion, Estimator owner, Table table, out Feature[] margins)
    {
        var imported = SavedBooster.Import(owner, conversion.Context);
        conversion.Notes.AddRange(imported.Notes);
        conversion.Warnings.AddRange(imported.Warnings);
        var columns = Inlining.Add(conversion, owner, imported.Model, table);
        margins = MarginsOf(imported.Model, columns);
        return
        [
            .. imported.Model.Outputs.Select(output => Prediction.Of(
                output, column => columns[column], label => (long)output.Labels.IndexOf(label))),
        ];
    }

    // What the trees add up to, before any link. Linear leaves are added up by linear steps.
    private static Feature[] MarginsOf(Model model, List<Feature> columns)
    {
        var makers = model.Steps.SelectMany(step => Enumerable.Repeat(step, step.OutputCount));
        var areLinear = model.Steps.Any(step => step is LinearStep);
        return
        [
            .. columns.Skip(model.Schema.Fields.Length).Zip(makers)
                .Where(made => areLinear ? made.Second is LinearStep : made.Second is TreeEnsembleStep)
                .Select(made => made.First),
        ];
    }
}
