using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;
using Serving.Server.Routing;
using Serving.Server.Scoring;
using Route = Serving.Server.Routing.Route;

namespace Serving.Server.Catalogue;

/// <summary>What this server is serving, read from its routing table.</summary>
internal static class CatalogueEndpoints
{
    public static void MapCatalogue(this IEndpointRouteBuilder routes)
    {
        var models = routes.MapGroup("/v1").WithTags("Scoring").RequireRole(Role.Predict).RefuseUnknownQuery();
        models.MapGet("/models", List).WithSummary("Lists the models and the versions in service");
        models.MapGet("/models/{name}", DescribeAsync)
            .WithSummary("Describes a version: its inputs, its output and an example request")
            .WithQuery(SelectorQuery.Parameters);
    }

    private static ModelList List(Router router)
    {
        var table = router.Table;
        var routes = table.Routes.ToLookup(route => route.Version.Model);
        var names = table.Registry.Models.Select(model => model.Name);
        return new([.. names.Select(name => new ModelSummary(name, Served(routes[name])))]);
    }

    private static async Task<ModelDescription> DescribeAsync(string name, HttpContext context, Router router)
    {
        var selector = SelectorQuery.Read(context.Request.Query) ?? MostRelevant(router.Table.Registry.GetModel(name));
        var route = router.Find(name, selector);
        var loaded = await route.Load.Outcome.WaitAsync(context.RequestAborted);
        var served = Served(router.Table.Routes.Where(other => other.Version.Model == name));
        var predictPath = $"/v1/models/{name}/predict{QueryFor(selector)}";
        return ModelDescription.Of(route.Version, loaded.Model, predictPath, served);
    }

    private static VersionSelector MostRelevant(RegisteredModel model) =>
        Array.Find([VersionSelector.Production, VersionSelector.Staging], stage => model.Find(stage) is not null)
        ?? (model.Versions is [.., var last] ? VersionSelector.ForNumber(last.Number) : VersionSelector.Production);

    private static string QueryFor(VersionSelector selector) => selector switch
    {
        { Number: { } number } => $"?version={number}",
        { Alias: { } alias } => $"?alias={alias}",
        { Stage: Stage.Production } => "",
        _ => $"?stage={selector.Stage}",
    };

    private static ServedVersion[] Served(IEnumerable<Route> routes) =>
    [
        .. routes.DistinctBy(route => (route.Version.Number, route.Version.Stage))
            .OrderBy(route => route.Version.Number)
            .Select(ServedVersion.Of),
    ];
}
