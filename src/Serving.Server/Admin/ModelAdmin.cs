using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Drift;
using Serving.Server.Http;
using Serving.Server.Routing;
using Serving.Server.Shadow;

namespace Serving.Server.Admin;

/// <summary>Versions, stages and aliases. A change is being served by the time that its call returns.</summary>
internal static class ModelAdmin
{
    public static void MapModelAdmin(this IEndpointRouteBuilder admin)
    {
        var model = admin.MapGroup("/models/{name}").AddEndpointFilter(RefuseUnloadableAsync);
        model.MapGet("/versions", ListVersionsAsync).RequireRole(Role.Read).WithSummary("Lists a model's versions");
        model.MapGet("/versions/{version}", GetVersionAsync).RequireRole(Role.Read).WithSummary("Gets a version");
        model.MapGet("/history", GetHistoryAsync).RequireRole(Role.Read)
            .WithSummary("Lists every change of stage, alias or canary, oldest first");
        model.MapVersionUpload();
        model.MapVersionDownload();
        model.MapPost("/versions/{version}/stage", PromoteAsync).RequireRole(Role.Contribute)
            .WithSummary("Moves a version to a stage; into or out of Production needs the admin role")
            .DescribeBody<StageRequest>();
        model.MapComparison();
        model.MapShadow();
        model.MapCanary();
        model.MapDrift();
        model.MapGet("/rollback", GetRollbackTargetAsync).RequireRole(Role.Read)
            .WithSummary("Gets the version that a rollback would restore");
        model.MapPost("/rollback", RollbackAsync).RequireRole(Role.Admin)
            .WithSummary("Restores the previous Production version");
        model.MapPut("/aliases/{alias}", SetAliasAsync).RequireRole(Role.Admin)
            .WithSummary("Points an alias at a version")
            .DescribeBody<AliasRequest>();
        model.MapDelete("/aliases/{alias}", DeleteAliasAsync).RequireRole(Role.Admin).WithSummary("Deletes an alias");
    }

    private static async Task<VersionList> ListVersionsAsync(
        string name, ModelRegistry registry, CancellationToken cancellation) =>
        new([.. (await registry.Models.GetAsync(name, cancellation)).Versions.Select(VersionReply.From)]);

    private static async Task<VersionReply> GetVersionAsync(
        string name, string version, ModelRegistry registry, CancellationToken cancellation)
    {
        var selector = VersionSelector.ForNumber(VersionSelector.ParseNumber(version));
        return VersionReply.From(await registry.Models.ResolveAsync(name, selector, cancellation));
    }

    private static async Task<History> GetHistoryAsync(
        string name, ModelRegistry registry, CancellationToken cancellation) =>
        new(await registry.Stages.GetHistoryAsync(name, cancellation));

    private static async Task<MoveReply> PromoteAsync(
        string name, string version, HttpContext context, Caller caller, VersionManager versions, Router router)
    {
        var number = VersionSelector.ParseNumber(version);
        var request = await ApiJson.ReadAsync<StageRequest>(context, """{"stage":"Production"}""");
        var stage = StageNames.Parse(request.Stage);
        caller.RequireRightToChange(stage);
        var rules = new PromotionRules { CheckLeaving = caller.RequireRightToChange, Force = request.Force };
        var promotion = await versions.PromoteAsync(name, number, stage, caller.Name, rules, context.RequestAborted);
        await router.FollowAsync(promotion);
        return MoveReply.From(promotion.Move);
    }

    private static async Task<VersionReply> GetRollbackTargetAsync(
        string name, ModelRegistry registry, CancellationToken cancellation) =>
        VersionReply.From(await registry.Stages.GetRollbackTargetAsync(name, cancellation));

    private static async Task<MoveReply> RollbackAsync(
        string name, Caller caller, VersionManager versions, Router router, CancellationToken cancellation)
    {
        var promotion = await versions.RollbackAsync(name, caller.Name, cancellation);
        await router.FollowAsync(promotion);
        return MoveReply.From(promotion.Move);
    }

    private static async Task<VersionReply> SetAliasAsync(
        string name, string alias, HttpContext context, Caller caller, VersionManager versions, Router router)
    {
        var request = await ApiJson.ReadAsync<AliasRequest>(context, """{"version":2}""");
        var (version, loaded) = await versions.SetAliasAsync(
            name, alias, request.Version, caller.Name, request.Force, context.RequestAborted);
        await router.FollowAsync(loaded);
        return VersionReply.From(version);
    }

    private static async Task<NoContent> DeleteAliasAsync(
        string name, string alias, Caller caller, ModelRegistry registry, Router router, CancellationToken cancellation)
    {
        await registry.Stages.DeleteAliasAsync(name, alias, caller.Name, cancellation);
        await router.FollowAsync();
        return TypedResults.NoContent();
    }

    // To a scoring client a damaged version is an outage. To whoever promotes it, it is a refusal not worth retrying.
    private static async ValueTask<object?> RefuseUnloadableAsync(
        EndpointFilterInvocationContext invocation, EndpointFilterDelegate next)
    {
        try
        {
            return await next(invocation);
        }
        catch (VersionLoadException error) when (!error.MayPass)
        {
            throw new RequestException(StatusCodes.Status409Conflict, $"{error.Message} Nothing was changed.");
        }
    }
}
