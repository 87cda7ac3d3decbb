using Serving.Registry;

namespace Serving.Server.Mlflow;

internal static class ExperimentRoutes
{
    public static void Map(MlflowRoutes routes)
    {
        routes.Map("POST", "create", Role.Contribute, CreateAsync);
        routes.Read("GET", "get", async call =>
            Reply(await call.Registry.Experiments.GetAsync(IdOf(call), call.Cancellation)));
        routes.Read("GET", "get-by-name", async call => Reply(
            await call.Registry.Experiments.GetByNameAsync(call.Arguments.Text("experiment_name"), call.Cancellation)));
        routes.Read("GET POST", "search", SearchAsync);
        routes.Map("POST", "update", Role.Contribute, call =>
            call.Registry.Experiments.RenameAsync(IdOf(call), call.Arguments.Text("new_name"), call.Cancellation));
        routes.Map("POST", "delete", Role.Admin, call => SetDeletedAsync(call, isDeleted: true));
        routes.Map("POST", "restore", Role.Admin, call => SetDeletedAsync(call, isDeleted: false));
        routes.Map("POST", "set-experiment-tag", Role.Contribute, call =>
            TagAsync(call, TagEdit.Setting(call.Arguments.Pair())));
        routes.Map("POST", "delete-experiment-tag", Role.Contribute, call =>
            TagAsync(call, TagEdit.Deleting(call.Arguments.Text("key"))));
    }

    public static string LifecycleStage(bool isDeleted) => isDeleted ? "deleted" : "active";

    private static string IdOf(MlflowCall call) => call.Arguments.Text("experiment_id");

    private static async Task<object> CreateAsync(MlflowCall call)
    {
        var arguments = call.Arguments;
        var experiment = await call.Registry.Experiments.CreateAsync(
            arguments.Text("name"),
            arguments.OptionalText("artifact_location"),
            TagEdit.Setting(arguments.Pairs("tags")),
            call.Cancellation);
        return new { ExperimentId = experiment.Id };
    }

    private static async Task<object> SearchAsync(MlflowCall call)
    {
        var request = Paging.ReadSorted(call.Arguments, usual: 1000, most: 50_000);
        var view = call.Arguments.Choice<ViewType>("view_type") ?? ViewType.ActiveOnly;
        var page = await call.Registry.Experiments.SearchAsync(request, view, call.Cancellation);
        return new { Experiments = page.Items.Select(Describe), NextPageToken = page.TokenAfter(request) };
    }

    private static Task SetDeletedAsync(MlflowCall call, bool isDeleted) =>
        call.Registry.Experiments.SetDeletedAsync(IdOf(call), isDeleted, call.Cancellation);

    private static Task TagAsync(MlflowCall call, TagEdit tags) =>
        call.Registry.Experiments.TagAsync(IdOf(call), tags, call.Cancellation);

    private static object Reply(Experiment experiment) => new { Experiment = Describe(experiment) };

    private static object Describe(Experiment experiment) => new
    {
        ExperimentId = experiment.Id,
        experiment.Name,
        ArtifactLocation = experiment.ArtifactUri,
        LifecycleStage = LifecycleStage(experiment.IsDeleted),
        LastUpdateTime = experiment.UpdatedAt.ToUnixTimeMilliseconds(),
        CreationTime = experiment.CreatedAt.ToUnixTimeMilliseconds(),
        Tags = MlflowJson.Pairs(experiment.Tags),
    };
}
