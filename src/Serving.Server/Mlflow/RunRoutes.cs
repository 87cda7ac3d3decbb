using Serving.Registry;

namespace Serving.Server.Mlflow;

internal static class RunRoutes
{
    private const int MostHistoryPoints = 1_000_000;

    public static void Map(MlflowRoutes runs, MlflowRoutes metrics, MlflowRoutes artifacts)
    {
        runs.Map("POST", "create", Role.Contribute, CreateAsync);
        runs.Read("GET", "get", async call => new { Run = RunMessages.Describe(await GetAsync(call)) });
        runs.Read("POST", "search", SearchAsync);
        runs.Map("POST", "update", Role.Contribute, UpdateAsync);
        runs.Map("POST", "delete", Role.Admin, call => SetDeletedAsync(call, isDeleted: true));
        runs.Map("POST", "restore", Role.Admin, call => SetDeletedAsync(call, isDeleted: false));
        runs.Map("POST", "delete-tag", Role.Contribute, call =>
            call.Registry.Tracker.DeleteTagAsync(IdOf(call), call.Arguments.Text("key"), call.Cancellation));
        runs.Map("POST", "log-model", Role.Contribute, call =>
            LogAsync(call, run => RunLogs.Model(call.Arguments, run)));
        MapLog(runs, "log-parameter", arguments => new() { Parameters = arguments.Pair() });
        MapLog(runs, "set-tag", arguments => new() { Tags = arguments.Pair() });
        MapLog(runs, "log-metric", arguments => new() { Metrics = [RunLogs.Point(arguments)] });
        MapLog(runs, "log-batch", RunLogs.Batch);
        MapLog(runs, "log-inputs", RunLogs.Inputs);
        MapLog(runs, "outputs", RunLogs.Outputs);
        metrics.Read("GET", "get-history", GetHistoryAsync);
        artifacts.Read("GET", "list", ListArtifactsAsync);
    }

    private static void MapLog(MlflowRoutes runs, string path, Func<MlflowArguments, RunLog> read) =>
        runs.Map("POST", path, Role.Contribute, call =>
        {
            var log = read(call.Arguments);
            return LogAsync(call, _ => log);
        });

    private static string IdOf(MlflowCall call) =>
        call.Arguments.OptionalText("run_uuid") is { } older && call.Arguments.OptionalText("run_id") is null
            ? older
            : call.Arguments.Text("run_id");

    private static Task<Run> GetAsync(MlflowCall call) => call.Registry.Runs.GetAsync(IdOf(call), call.Cancellation);

    private static Task LogAsync(MlflowCall call, Func<Run, RunLog> logFor) =>
        call.Registry.Tracker.LogAsync(IdOf(call), logFor, call.Cancellation);

    private static Task SetDeletedAsync(MlflowCall call, bool isDeleted) =>
        call.Registry.Tracker.SetDeletedAsync(IdOf(call), isDeleted, call.Cancellation);

    private static async Task<object> CreateAsync(MlflowCall call)
    {
        var arguments = call.Arguments;
        var tags = arguments.Pairs("tags");
        if (arguments.OptionalText("run_name") is { } name)
        {
            tags[Run.NameTag] = name;
        }

        var run = await call.Registry.Tracker.CreateAsync(
            arguments.OptionalText("experiment_id") ?? "0",
            arguments.OptionalText("user_id") ?? call.Caller.Name,
            arguments.Time("start_time") ?? DateTimeOffset.UtcNow,
            new RunLog { Tags = tags },
            call.Cancellation);
        return new { Run = RunMessages.Describe(run) };
    }

    private static async Task<object> UpdateAsync(MlflowCall call)
    {
        var arguments = call.Arguments;
        var run = await call.Registry.Tracker.UpdateAsync(
            IdOf(call),
            arguments.Choice<RunStatus>("status"),
            arguments.Time("end_time"),
            arguments.OptionalText("run_name"),
            call.Cancellation);
        return new { RunInfo = RunMessages.Info(run) };
    }

    private static async Task<object> SearchAsync(MlflowCall call)
    {
        var request = Paging.ReadSorted(call.Arguments, usual: 1000, most: 50_000);
        var view = call.Arguments.Choice<ViewType>("run_view_type") ?? ViewType.ActiveOnly;
        var experiments = call.Arguments.Texts("experiment_ids");
        var page = await call.Registry.Tracker.SearchAsync(request, experiments, view, call.Cancellation);
        return new { Runs = page.Items.Select(RunMessages.Describe), NextPageToken = page.TokenAfter(request) };
    }

    private static async Task<object> GetHistoryAsync(MlflowCall call)
    {
        var request = Paging.Read(call.Arguments, usual: MostHistoryPoints, most: MostHistoryPoints);
        var page = await call.Registry.Tracker.GetHistoryAsync(
            IdOf(call), call.Arguments.Text("metric_key"), request.Offset, request.Limit, call.Cancellation);
        var points = page.Items.Select(point => RunMessages.Describe(point, runId: null));
        return new { Metrics = points, NextPageToken = page.TokenAfter(request) };
    }

    private static async Task<object> ListArtifactsAsync(MlflowCall call)
    {
        var run = await GetAsync(call);
        var path = ArtifactPaths.Normalise(call.Arguments.OptionalText("path") ?? "");
        var entries = ArtifactPaths.FromUri(run.ArtifactUri) is { } root
            ? await call.Registry.Files.ListAsync(ArtifactPaths.Join(root, path), call.Cancellation)
            : throw RequestException.Invalid("The run's files are not in this server's store. See its artifact_uri.");
        var files = entries.Select(entry => entry with { Name = ArtifactPaths.Join(path, entry.Name) });
        return new { RootUri = run.ArtifactUri, Files = files.Select(ArtifactProxy.Describe) };
    }
}
