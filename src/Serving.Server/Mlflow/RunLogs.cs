using Serving.Registry;

namespace Serving.Server.Mlflow;

/// <summary>What each logging call adds to a run.</summary>
internal static class RunLogs
{
    /// <summary>The tag of an input that says what it was used for.</summary>
    public const string ContextTag = "mlflow.data.context";

    private const string ModelHistoryTag = "mlflow.log-model.history";

    public static Metric Point(MlflowArguments point) =>
        new(point.Text("key"), point.Number("value"), point.Integer("step") ?? 0)
        {
            At = point.Time("timestamp") ?? DateTimeOffset.UtcNow,
            ModelId = point.OptionalText("model_id"),
            Dataset = Dataset(point),
        };

    public static DatasetKey? Dataset(MlflowArguments arguments) =>
        arguments.OptionalText("dataset_name") is { } name ? new(name, arguments.OptionalText("dataset_digest")) : null;

    public static RunLog Batch(MlflowArguments arguments) => new()
    {
        Metrics = [.. arguments.Objects("metrics").Select(Point)],
        Parameters = arguments.Parameters("params"),
        Tags = arguments.Pairs("tags"),
    };

    public static RunLog Inputs(MlflowArguments arguments) => new()
    {
        Inputs = [.. arguments.Objects("datasets").Select(Input)],
        Models = [.. arguments.Objects("models").Select(model => new ModelLink(model.Text("model_id"), false))],
    };

    public static RunLog Outputs(MlflowArguments arguments) => new()
    {
        Models =
        [
            .. arguments.Objects("models")
                .Select(model => new ModelLink(model.Text("model_id"), IsOutput: true, model.Integer("step") ?? 0)),
        ],
    };

    /// <summary>MLflow 2 lists a run's models in a tag.</summary>
    public static RunLog Model(MlflowArguments arguments, Run run) =>
        new() { Tags = ListTags.Append(run.Tags, ModelHistoryTag, arguments.Text("model_json")) };

    private static DatasetInput Input(MlflowArguments input)
    {
        var dataset = input.Object("dataset");
        var tags = input.Pairs("tags");
        tags.Remove(ContextTag, out var context);
        var (source, type) = (dataset.OptionalText("source") ?? "", dataset.OptionalText("source_type") ?? "");
        return new(dataset.Text("name"), dataset.Text("digest"), source, type, context ?? "")
        {
            Schema = dataset.OptionalText("schema"),
            Profile = dataset.OptionalText("profile"),
            Tags = tags,
        };
    }
}
