using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;
using Serving.Server.OpenInference.Rest;
using Serving.Server.OpenInference.Rpc;
using Serving.Server.Scoring;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Serving.Server.OpenInference;

/// <summary>The Open Inference protocol: its routes, and the form in which they fail.</summary>
internal static class OpenInferenceApi
{
    private const string Prefix = "/v2";

    public static void MapOpenInference(this IEndpointRouteBuilder routes)
    {
        var api = routes.MapGroup("").ExcludeFromDescription();
        api.MapGet($"{Prefix}/health/live", context => AnswerAsync(context, new { Live = true })).AllowAnyone();
        api.MapGet($"{Prefix}/health/ready", ServerReadyAsync).AllowAnyone();
        api.MapGet(Prefix, context => AnswerAsync(context, InferenceMetadata.DescribeServer()))
            .RequireRole(Role.Predict);
        foreach (var version in (string[])["", "/versions/{version}"])
        {
            var model = $"{Prefix}/models/{{name}}{version}";
            api.MapGet(model, DescribeAsync).RequireRole(Role.Predict);
            api.MapGet($"{model}/ready", ModelReadyAsync).RequireRole(Role.Predict);
            api.MapPost($"{model}/infer", InferAsync).RequireRole(Role.Predict);
        }

        routes.MapGrpcService<GrpcInference>().Add(method => method.Metadata.Add(
            new RequiredAccess(GrpcInference.IsHealth((RouteEndpointBuilder)method) ? null : Role.Predict)));
    }

    public static bool Owns(HttpRequest request) => request.Path.StartsWithSegments(Prefix);

    public static Task RefuseAsync(HttpResponse response, RequestException refusal) =>
        response.WriteAsJsonAsync(new { Error = refusal.Message });

    private static async Task InferAsync(HttpContext context)
    {
        using var call = new RestInferCall(context, context.Service<ServerOptions>());
        await context.Service<ScoringPipeline>().ScoreAsync(call, route: null, context.RequestAborted);
    }

    private static Task ServerReadyAsync(HttpContext context)
    {
        var isReady = context.Service<InferenceMetadata>().IsReady;
        return AnswerAsync(context, new { Live = true, Ready = isReady }, isReady);
    }

    private static async Task ModelReadyAsync(HttpContext context)
    {
        QueryParameters.Read(context);
        var name = context.RouteText("name")!;
        var isReady = await context.Service<InferenceMetadata>()
            .IsReadyAsync(name, context.RouteText("version"), context.RequestAborted);
        await AnswerAsync(context, new { Name = name, Ready = isReady }, isReady);
    }

    private static async Task DescribeAsync(HttpContext context)
    {
        QueryParameters.Read(context);
        var description = await context.Service<InferenceMetadata>()
            .DescribeAsync(context.RouteText("name")!, context.RouteText("version"), context.RequestAborted);
        await AnswerAsync(context, description);
    }

    // A gRPC message's properties are the members of its REST form. Protobuf's own JSON would quote the shapes.
    private static Task AnswerAsync<T>(HttpContext context, T reply, bool isReady = true)
    {
        context.Response.StatusCode = isReady ? Status200OK : Status503ServiceUnavailable;
        return context.Response.WriteAsJsonAsync(reply);
    }
}
