using System.ComponentModel;
using Microsoft.AspNetCore.Routing;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;
using Serving.Server.Routing;

namespace Serving.Server.Admin;

internal static class CanaryAdmin
{
    public static void MapCanary(this IEndpointRouteBuilder model)
    {
        model.MapGet("/canary", GetAsync).RequireRole(Role.Read).WithSummary("Gets the canary, if there is one");
        model.MapPut("/canary", SetAsync).RequireRole(Role.Admin)
            .WithSummary("Sends a version a share of the requests that name none")
            .DescribeBody<CanaryRequest>();
        model.MapDelete("/canary", EndAsync).RequireRole(Role.Admin).WithSummary("Ends the canary");
    }

    private static async Task<CanaryReply> GetAsync(
        string name, ModelRegistry registry, CancellationToken cancellation) =>
        CanaryReply.From((await registry.Models.GetAsync(name, cancellation)).Canary);

    private static async Task<CanaryReply> SetAsync(
        string name, HttpContext context, Caller caller, VersionManager versions, Router router)
    {
        var request = await ApiJson.ReadAsync<CanaryRequest>(context, """{"version":2,"share":0.1}""");
        var canary = new Canary(request.Version, request.Share);
        await router.FollowAsync(
            await versions.SetCanaryAsync(name, canary, caller.Name, request.Force, context.RequestAborted));
        return CanaryReply.From(canary);
    }

    private static async Task<CanaryReply> EndAsync(
        string name, Caller caller, ModelRegistry registry, Router router, CancellationToken cancellation)
    {
        await registry.Traffic.SetCanaryAsync(name, canary: null, caller.Name, cancellation);
        await router.FollowAsync();
        return CanaryReply.From(null);
    }

    internal sealed record CanaryRequest(
        int Version,
        [property: Description("Above 0 and up to 1.")] double Share,
        [property: Description(StageRequest.ForceDescription)] bool Force = false);

    internal sealed record CanaryReply([property: Description("0 if there is none.")] double Share, int? Version = null)
    {
        public static CanaryReply From(Canary? canary) => new(canary?.Share ?? 0, canary?.Version);
    }
}
