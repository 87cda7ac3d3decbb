using System.Text.Json;
using Serving.Registry;

namespace Serving.Server.Mlflow;

internal static class RunMessages
{
    public static object Describe(Run run) => new
    {
        Info = Info(run),
        Data = new
        {
            Metrics = run.LatestPoints.Select(point => Describe(point, runId: null)),
            Params = MlflowJson.Pairs(run.Parameters),
            Tags = MlflowJson.Pairs(run.Tags.Append(new(Run.NameTag, run.Name))),
        },
        Inputs = new
        {
            DatasetInputs = run.Inputs.Select(Describe),
            ModelInputs = run.Models.Where(link => !link.IsOutput).Select(link => new { link.ModelId }),
        },
        Outputs = new
        {
            ModelOutputs = run.Models.Where(link => link.IsOutput).Select(link => new { link.ModelId, link.Step }),
        },
    };

    public static object Info(Run run) => new
    {
        RunUuid = run.Id,
        ExperimentId = run.Experiment.Id,
        RunName = run.Name,
        UserId = run.User,
        Status = MlflowJson.NameOf(run.Status),
        StartTime = run.StartedAt.ToUnixTimeMilliseconds(),
        EndTime = run.EndedAt?.ToUnixTimeMilliseconds(),
        run.ArtifactUri,
        LifecycleStage = ExperimentRoutes.LifecycleStage(run.IsDeleted),
        RunId = run.Id,
    };

    /// <param name="runId">Given for a logged model's point.</param>
    public static object Describe(Metric point, string? runId) => new
    {
        point.Key,
        point.Value,
        Timestamp = point.At.ToUnixTimeMilliseconds(),
        point.Step,
        DatasetName = point.Dataset?.Name,
        DatasetDigest = point.Dataset?.Digest,
        point.ModelId,
        RunId = runId,
    };

    private static object Describe(DatasetInput input)
    {
        var tags = input.Tags?.ToDictionary() ?? [];
        if (input.Context.Length > 0)
        {
            tags[RunLogs.ContextTag] = input.Context;
        }

        // Clients read a source as JSON, and our own training records a bare path.
        var isPath = input.SourceType == "local" && !input.Source.StartsWith('{');
        var source = isPath ? JsonSerializer.Serialize(new { uri = input.Source }) : input.Source;
        return new
        {
            Tags = MlflowJson.Pairs(tags),
            Dataset = new { input.Name, input.Digest, input.SourceType, Source = source, input.Schema, input.Profile },
        };
    }
}
