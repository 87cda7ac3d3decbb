using Serving.Lifecycle.Mlflow;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Routing;

namespace Serving.Server.Mlflow;

/// <summary>A change to what is served has taken effect by the time that its call returns.</summary>
internal static class ModelVersionRoutes
{
    private const string VersionsTag = "mlflow.modelVersions";

    public static void Map(MlflowRoutes routes)
    {
        routes.Map("POST", "create", Role.Contribute, CreateAsync);
        routes.Read("GET", "get", async call => Reply(await GetAsync(call)));
        routes.Read("GET", "search", SearchAsync);
        routes.Read("GET", "get-download-uri", LocateAsync);
        routes.Map("POST", "transition-stage", Role.Contribute, PromoteAsync);
        routes.Map("DELETE", "delete", Role.Admin, DeleteAsync);
        routes.Map("PATCH", "update", Role.Contribute, UpdateAsync);
        routes.Map("POST", "set-tag", Role.Contribute, call =>
            AnnotateAsync(call, new(null, TagEdit.Setting(call.Arguments.Pair()))));
        routes.Map("DELETE", "delete-tag", Role.Contribute, call =>
            AnnotateAsync(call, new(null, TagEdit.Deleting(call.Arguments.Text("key")))));
    }

    public static int NumberOf(MlflowCall call) => VersionSelector.ParseNumber(call.Arguments.Text("version"));

    public static object Reply(ModelVersion version) => new { ModelVersion = Describe(version) };

    // READY means that it is registered. Clients wait on, or fail at, any other status.
    public static object Describe(ModelVersion version) => new
    {
        Name = version.Model,
        Version = $"{version.Number}",
        CreationTimestamp = version.CreatedAt.ToUnixTimeMilliseconds(),
        LastUpdatedTimestamp = version.UpdatedAt.ToUnixTimeMilliseconds(),
        CurrentStage = version.Stage.ToString(),
        Description = version.Description ?? "",
        Source = version.Source ?? "",
        RunId = version.RunId ?? "",
        Status = "READY",
        StatusMessage = version.WhyUnservable is { } reason ? $"This version cannot be served. {reason}" : null,
        Tags = MlflowJson.Pairs(version.Tags),
        RunLink = version.RunLink ?? "",
        version.Aliases,
    };

    private static string NameOf(MlflowCall call) => call.Arguments.Text("name");

    private static Task<ModelVersion> GetAsync(MlflowCall call) =>
        call.Registry.Models.ResolveAsync(NameOf(call), VersionSelector.ForNumber(NumberOf(call)), call.Cancellation);

    private static Task<ModelVersion> AnnotateAsync(MlflowCall call, Annotation annotation) =>
        call.Registry.Catalogue.AnnotateAsync(NameOf(call), NumberOf(call), annotation, call.Cancellation);

    private static async Task<object> CreateAsync(MlflowCall call)
    {
        var arguments = call.Arguments;
        var model = await call.Registry.Models.GetAsync(NameOf(call), call.Cancellation);
        var logged = arguments.OptionalText("model_id") is { } id
            ? await call.Registry.LoggedModels.GetAsync(id, call.Cancellation)
            : null;
        var details = new NewVersion(model.Name)
        {
            RunId = arguments.OptionalText("run_id") ?? logged?.SourceRunId,
            RunLink = arguments.OptionalText("run_link"),
            Description = arguments.OptionalText("description"),
            Tags = arguments.Pairs("tags"),
        };
        var version = await call.Service<LoggedImport>()
            .RegisterAsync(details, arguments.Text("source"), call.Caller.Name, call.Cancellation);
        await call.Service<Router>().FollowAsync();
        if (logged is not null)
        {
            await ListVersionAsync(call.Registry, logged.Id, version);
        }

        return Reply(version);
    }

    private static async Task ListVersionAsync(ModelRegistry registry, string loggedId, ModelVersion version)
    {
        var item = $$"""{"name": "{{version.Model}}", "version": {{version.Number}}}""";
        try
        {
            await registry.LoggedModels.EditAsync(
                loggedId, model => new() { Tags = TagEdit.Setting(ListTags.Append(model.Tags, VersionsTag, item)) });
        }
        catch (Exception error) when (error is RegistryException or RequestException)
        {
            // The version exists, and a client that was told otherwise would register it again.
        }
    }

    private static async Task<object> UpdateAsync(MlflowCall call) =>
        Reply(await AnnotateAsync(call, new(call.Arguments.TextOrEmpty("description"), TagEdit.None)));

    private static async Task<object> SearchAsync(MlflowCall call)
    {
        var request = Paging.ReadSorted(call.Arguments, usual: 10_000, most: 200_000);
        var page = await call.Registry.ModelSearch.FindVersionsAsync(request, call.Cancellation);
        return new { ModelVersions = page.Items.Select(Describe), NextPageToken = page.TokenAfter(request) };
    }

    private static async Task<object> LocateAsync(MlflowCall call)
    {
        var version = await GetAsync(call);
        return new { ArtifactUri = await new LoggedSources(call.Registry).LocateAsync(version, call.Cancellation) };
    }

    private static async Task<object> PromoteAsync(MlflowCall call)
    {
        var stage = StageNames.Parse(call.Arguments.Text("stage"));
        call.Caller.RequireRightToChange(stage);
        var archives = call.Arguments.Flag("archive_existing_versions") ?? false;
        var rules = new PromotionRules
        {
            CheckLeaving = call.Caller.RequireRightToChange,
            Incumbents = archives ? Incumbents.Archive : Incumbents.Keep,
        };
        var promotion = await call.Service<VersionManager>()
            .PromoteAsync(NameOf(call), NumberOf(call), stage, call.Caller.Name, rules, call.Cancellation);
        await call.Service<Router>().FollowAsync(promotion);
        return Reply(promotion.Move.Version);
    }

    private static async Task DeleteAsync(MlflowCall call)
    {
        await call.Registry.Catalogue.DeleteAsync(NameOf(call), NumberOf(call), call.Caller.Name, call.Cancellation);
        await call.Service<Router>().CatchUpAsync(NameOf(call), call.Cancellation);
    }
}
