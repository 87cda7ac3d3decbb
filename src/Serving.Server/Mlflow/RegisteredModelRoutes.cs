using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Routing;

namespace Serving.Server.Mlflow;

/// <summary>A change to what is served has taken effect by the time that its call returns.</summary>
internal static class RegisteredModelRoutes
{
    public static void Map(MlflowRoutes routes)
    {
        routes.Map("POST", "create", Role.Contribute, CreateAsync);
        routes.Read("GET", "get", async call => Reply(await GetAsync(call)));
        routes.Read("GET", "search", SearchAsync);
        routes.Read("GET POST", "get-latest-versions", GetLatestAsync);
        routes.Map("POST", "rename", Role.Admin, RenameAsync);
        routes.Map("DELETE", "delete", Role.Admin, DeleteAsync);
        routes.Map("PATCH", "update", Role.Contribute, UpdateAsync);
        routes.Map("POST", "set-tag", Role.Contribute, call =>
            AnnotateAsync(call, new(null, TagEdit.Setting(call.Arguments.Pair()))));
        routes.Map("DELETE", "delete-tag", Role.Contribute, call =>
            AnnotateAsync(call, new(null, TagEdit.Deleting(call.Arguments.Text("key")))));
        routes.Read("GET", "alias", GetByAliasAsync);
        routes.Map("POST", "alias", Role.Admin, SetAliasAsync);
        routes.Map("DELETE", "alias", Role.Admin, DeleteAliasAsync);
    }

    private static string NameOf(MlflowCall call) => call.Arguments.Text("name");

    private static Task<RegisteredModel> GetAsync(MlflowCall call) =>
        call.Registry.Models.GetAsync(NameOf(call), call.Cancellation);

    private static Task<RegisteredModel> AnnotateAsync(MlflowCall call, Annotation annotation) =>
        call.Registry.Catalogue.AnnotateAsync(NameOf(call), annotation, call.Cancellation);

    private static async Task<object> CreateAsync(MlflowCall call)
    {
        var arguments = call.Arguments;
        var tags = TagEdit.Setting(arguments.Pairs("tags"));
        if (tags.Set.GetValueOrDefault(ModelSearch.PromptTag) == "true")
        {
            throw RequestException.Invalid("Serving keeps models, not prompts. Register the prompt elsewhere.");
        }

        var annotation = new Annotation(arguments.OptionalText("description"), tags);
        return Reply(await call.Registry.Catalogue.CreateAsync(NameOf(call), annotation, call.Cancellation));
    }

    private static async Task<object> UpdateAsync(MlflowCall call) =>
        Reply(await AnnotateAsync(call, new(call.Arguments.TextOrEmpty("description"), TagEdit.None)));

    private static async Task<object> SearchAsync(MlflowCall call)
    {
        var request = Paging.ReadSorted(call.Arguments, usual: 100, most: 1000);
        var page = await call.Registry.ModelSearch.FindModelsAsync(request, call.Cancellation);
        return new { RegisteredModels = page.Items.Select(Describe), NextPageToken = page.TokenAfter(request) };
    }

    // Clients load "models:/name/Production" by naming the stage here, and must get the version that we serve for it.
    // They load "models:/name/latest" by naming none, and taking the highest.
    private static async Task<object> GetLatestAsync(MlflowCall call)
    {
        var stages = call.Arguments.Texts("stages").Select(StageNames.Parse).ToList();
        var model = await GetAsync(call);
        var versions = stages.Count == 0
            ? HighestOfEachStage(model)
            : CurrentOfEachStage(model).Where(version => stages.Contains(version.Stage));
        return new { ModelVersions = versions.Select(ModelVersionRoutes.Describe) };
    }

    private static async Task<object> RenameAsync(MlflowCall call)
    {
        var newName = call.Arguments.Text("new_name");
        var model = await call.Registry.Catalogue.RenameAsync(NameOf(call), newName, call.Cancellation);
        call.Service<ILogger<Caller>>().ModelRenamed(NameOf(call), newName, call.Caller.Name);
        await call.Service<Router>().CatchUpAsync(newName, call.Cancellation);
        return Reply(model);
    }

    private static async Task DeleteAsync(MlflowCall call)
    {
        await call.Registry.Catalogue.DeleteAsync(NameOf(call), call.Cancellation);
        call.Service<ILogger<Caller>>().ModelDeleted(NameOf(call), call.Caller.Name);
        await call.Service<Router>().FollowAsync();
    }

    // MLflow answers 400 for an alias that the model lacks.
    private static async Task<object> GetByAliasAsync(MlflowCall call)
    {
        var (alias, model) = (call.Arguments.Text("alias"), await GetAsync(call));
        var isLatest = alias.Equals("latest", StringComparison.OrdinalIgnoreCase) && model.Versions.Count > 0;
        var selector = VersionSelector.ForAlias(alias);
        var version = isLatest ? model.Versions[^1] : model.Find(selector);
        return ModelVersionRoutes.Reply(version ?? throw RequestException.Invalid(model.ExplainAbsence(selector)));
    }

    private static async Task SetAliasAsync(MlflowCall call)
    {
        var (alias, number) = (call.Arguments.Text("alias"), ModelVersionRoutes.NumberOf(call));
        var (_, loaded) = await call.Service<VersionManager>()
            .SetAliasAsync(NameOf(call), alias, number, call.Caller.Name, force: false, call.Cancellation);
        await call.Service<Router>().FollowAsync(loaded);
    }

    private static async Task DeleteAliasAsync(MlflowCall call)
    {
        var alias = call.Arguments.Text("alias");
        if ((await GetAsync(call)).Find(VersionSelector.ForAlias(alias)) is not null)
        {
            await call.Registry.Stages.DeleteAliasAsync(NameOf(call), alias, call.Caller.Name, call.Cancellation);
            await call.Service<Router>().FollowAsync();
        }
    }

    private static IEnumerable<ModelVersion> HighestOfEachStage(RegisteredModel model) =>
        model.Versions.Reverse().DistinctBy(version => version.Stage).Reverse();

    private static IEnumerable<ModelVersion> CurrentOfEachStage(RegisteredModel model) => HighestOfEachStage(model)
        .Select(version => version.Stage is Stage.Staging or Stage.Production
            ? model.Resolve(VersionSelector.ForStage(version.Stage))
            : version);

    private static object Reply(RegisteredModel model) => new { RegisteredModel = Describe(model) };

    private static object Describe(RegisteredModel model) => new
    {
        model.Name,
        CreationTimestamp = model.CreatedAt.ToUnixTimeMilliseconds(),
        LastUpdatedTimestamp = model.UpdatedAt.ToUnixTimeMilliseconds(),
        model.Description,
        LatestVersions = CurrentOfEachStage(model).Select(ModelVersionRoutes.Describe),
        Tags = MlflowJson.Pairs(model.Tags),
        Aliases = model.Versions.SelectMany(
            version => version.Aliases, (version, alias) => new { Alias = alias, Version = $"{version.Number}" }),
    };
}
