using Serving.Inference;

namespace Serving.Formats.Spark;

/// <summary>MLflow answers with the column "prediction", or without one, with the output of the last stage.</summary>
internal static class PredictionColumn
{
    private const string Name = "prediction";

    /// <param name="last">The index of the transform that is the model.</param>
    public static MlflowReply Describe(Transform[] transforms, int last, ModelOutput output)
    {
        var predictor = transforms[last];
        var predicted = predictor.Stage.Column("predictionCol");
        var writer = transforms.LastOrDefault(transform => transform.Outputs?.Contains(Name) == true) ?? transforms[^1];
        if (ReferenceEquals(writer, predictor) && (predicted == Name || predictor.Outputs?.Contains(Name) != true))
        {
            return MlflowReply.Of(output.IsClassifier ? ResultKind.ClassIndex : ResultKind.Prediction);
        }

        return output.IsClassifier && writer.Stage.Class == "IndexToString" && writer.Inputs.Contains(predicted)
            ? MlflowReply.Of(ResultKind.LabelText)
            : MlflowReply.Unavailable("MLflow would give a column of the pipeline that is not its model's prediction.");
    }
}
