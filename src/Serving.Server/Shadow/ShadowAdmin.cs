using System.ComponentModel;
using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;
using Serving.Server.Routing;

namespace Serving.Server.Shadow;

internal static class ShadowAdmin
{
    public static void MapShadow(this IEndpointRouteBuilder model)
    {
        model.MapGet("/shadow", Get).RequireRole(Role.Read)
            .WithSummary("Compares Staging with Production on the traffic that this server has mirrored");
        model.MapPut("/shadow", SetAsync).RequireRole(Role.Contribute)
            .WithSummary("Has Staging also score a share of Production's requests")
            .DescribeBody<ShadowSetting>();
        model.MapDelete("/shadow", StopAsync).RequireRole(Role.Contribute).WithSummary("Turns the shadow off");
    }

    private static ShadowReport Get(string name, Router router, ShadowQueue shadow)
    {
        var model = router.Table.Registry.GetModel(name);
        var (production, staging) = (model.Find(VersionSelector.Production), model.Find(VersionSelector.Staging));
        return shadow.Find(production, staging)?.Report(model)
            ?? new ShadowReport(model.ShadowShare, production?.Number, staging?.Number)
            {
                Running = model.ShadowIsRunning,
                Message = production is null || staging is null
                    ? "A shadow needs a version in Production and one in Staging."
                    : model.ShadowShare == 0 ? "The shadow is off." : "This server has mirrored no request yet.",
            };
    }

    private static async Task<ShadowReport> SetAsync(
        string name, HttpContext context, ModelRegistry registry, Router router, ShadowQueue shadow)
    {
        var setting = await ApiJson.ReadAsync<ShadowSetting>(context, """{"share":0.1}""");
        await registry.Traffic.SetShadowAsync(name, setting.Share, context.RequestAborted);
        await router.FollowAsync();
        return Get(name, router, shadow);
    }

    private static async Task<ShadowReport> StopAsync(
        string name, ModelRegistry registry, Router router, ShadowQueue shadow, CancellationToken cancellation)
    {
        await registry.Traffic.SetShadowAsync(name, 0, cancellation);
        await router.FollowAsync();
        return Get(name, router, shadow);
    }

    private sealed record ShadowSetting([property: Description("From 0 to 1.")] double Share);
}
