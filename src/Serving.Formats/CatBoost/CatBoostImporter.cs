using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.CatBoost;

/// <summary>Imports a .cbm file whose features are the model's inputs.</summary>
internal static class CatBoostImporter
{
    /// <summary>Null for a name that is none of CatBoost's own classes.</summary>
    public static CatBoostClass? ClassNamed(string? name) => name switch
    {
        "CatBoost" or "CatBoostRanker" => CatBoostClass.Plain,
        "CatBoostClassifier" => CatBoostClass.Classifier,
        "CatBoostRegressor" => CatBoostClass.Regressor,
        _ => null,
    };

    /// <param name="loadedAs">The Python class that would load the file, where that is known.</param>
    public static ImportedModel Import(byte[] content, CatBoostClass? loadedAs = null) =>
        Damage.Guard(CatBoostFile.Name, () =>
        {
            var source = CatBoostModel.Read(content);
            var kind = loadedAs ?? source.UsualClass;
            var builder = new ModelBuilder
            {
                IsPositional = source.Features.All(feature => feature.Name == CellText.Format(feature.Position)),
            };
            var columns = AddInputs(builder, source, content.Length);
            var results = source.AddTo(builder, kind, feature => columns[feature.Position]);
            var model = builder.Build(new ModelOutputs(results.Outputs));
            return new ImportedModel(model, CatBoostFile.Name)
            {
                Notes = [.. Notes(source, model)],
                Assumptions = loadedAs is null ? [.. Assumptions(source.Loss)] : [],
                Reply = ReplyOf(source, results),
            };
        });

    // Where columns bind by position, one that the file has dropped still holds a place, and takes any value.
    private static Dictionary<int, int> AddInputs(ModelBuilder builder, CatBoostModel source, int mostInputs)
    {
        var columns = new Dictionary<int, int>();
        foreach (var feature in source.Features)
        {
            Damage.Unless(!builder.IsPositional || feature.Position < mostInputs, "It claims too many features.");
            for (var gap = columns.Count; builder.IsPositional && gap < feature.Position; gap++)
            {
                columns[gap] = builder.AddInput(InputField.Hashed(CellText.Format(gap), new([], areAll: false)));
            }

            columns[feature.Position] = builder.AddInput(source.InputFor(feature));
        }

        return columns;
    }

    private static IEnumerable<string> Notes(CatBoostModel source, Model model)
    {
        if (model.Schema.Fields.Where(field => field.Hashes is not null).Select(field => field.Name).ToList()
            is [_, ..] hashed)
        {
            yield return $"The file holds only hashes of the categories in {UserText.List(hashed)}, so they cannot " +
                "be listed. As in CatBoost, a row with a missing category gets no prediction.";
        }

        if (source.Threshold is { } threshold && model.Output.Labels.Length == 2 && model.Output.Prediction is not null)
        {
            yield return $"The file sets a threshold: {UserText.Quote(model.Output.Labels[1])} is predicted where " +
                $"its probability is above {CellText.Format(threshold)}.";
        }
    }

    private static IEnumerable<string> Assumptions(CatBoostLoss loss)
    {
        if (loss.HasLogLink || loss.HasVariance)
        {
            var result = loss.HasLogLink ? "the exponent of the raw score" : "the mean and the variance";
            yield return $"The model gives {result}, as CatBoostRegressor does for the loss {loss.Name}. The file " +
                "does not say which class trained it, and the plain class CatBoost gives raw scores.";
        }
    }

    // Where each class has a score of its own, predict gives its labels as a column.
    private static MlflowReply ReplyOf(CatBoostModel source, CatBoostResults results) =>
        results.Outputs is [{ IsClassifier: true }]
            ? new([
                new Result(source.Labels.Type == CellType.Text ? ResultKind.LabelText : ResultKind.Prediction)
                {
                    IsColumn = results.RawScores.Length > 1,
                },
            ])
            : MlflowReply.Default;
}
