using Microsoft.AspNetCore.Routing;
using Serving.Inference;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;
using Serving.Server.Routing;
using Serving.Server.Scoring;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Serving.Server.Invocations;

/// <summary>MLflow's scoring server: its routes, and the form in which they fail.</summary>
internal static class ScoringServerApi
{
    public static void MapScoringServer(this IEndpointRouteBuilder routes)
    {
        var api = routes.MapGroup("").ExcludeFromDescription();
        api.MapPost("/invocations", context => InvokeAsync(context, model: null))
            .WithMetadata([.. CsvQuery.Parameters])
            .RequireRole(Role.Predict);
        api.MapPost("/models/{name}/invocations", context => InvokeAsync(context, context.RouteText("name")))
            .WithMetadata([.. SelectorQuery.Parameters, .. CsvQuery.Parameters])
            .RequireRole(Role.Predict);
        api.MapGet("/ping", PingAsync).AllowAnyone();
        api.MapGet("/health", PingAsync).AllowAnyone();
        api.MapGet("/version", context => WriteAsync(context, ModelServer.Release)).RequireRole(Role.Predict);
    }

    public static bool Owns(HttpRequest request) =>
        request.Path.StartsWithSegments("/invocations")
        || request.Path.StartsWithSegments("/models")
        || request.Path.Value is "/ping" or "/health" or "/version";

    public static Task RefuseAsync(HttpResponse response, RequestException refusal) =>
        response.WriteAsJsonAsync(new { ErrorCode = CodeOf(refusal), refusal.Message });

    /// <summary>Starts loading the model of <c>/invocations</c>, if there is one.</summary>
    /// <exception cref="ServerStartException">The registry lacks it.</exception>
    public static void RequireModel(ModelUri? model, Router router)
    {
        try
        {
            _ = model is null ? null : router.Find(model.Model, model.Selector);
        }
        catch (RegistryException error)
        {
            throw new ServerStartException($"--model {model} cannot be served. {error.Message}", error);
        }
    }

    private static async Task InvokeAsync(HttpContext context, string? model)
    {
        using var call = new InvocationCall(context, model, context.Service<ServerOptions>());
        await context.Service<ScoringPipeline>().ScoreAsync(call, route: null, context.RequestAborted);
    }

    // Anyone may ask, so a failure does not name the model.
    private static Task PingAsync(HttpContext context)
    {
        var router = context.Service<Router>();
        var model = context.Service<ServerOptions>().Model;
        return router.IsReady && (model is null || IsLoaded(model, router))
            ? WriteAsync(context, "\n")
            : throw new RequestException(
                Status503ServiceUnavailable, "Models are still loading, or that of /invocations cannot be served.");
    }

    private static bool IsLoaded(ModelUri model, Router router)
    {
        try
        {
            return router.Find(model.Model, model.Selector).Load.Loaded is not null;
        }
        catch (RegistryException)
        {
            return false;
        }
    }

    private static Task WriteAsync(HttpContext context, string text) => Results.Text(text).ExecuteAsync(context);

    private static string CodeOf(RequestException refusal) => refusal switch
    {
        { InnerException: InvalidInputException { LacksData: true } } => "INVALID_PARAMETER_VALUE",
        { Status: Status401Unauthorized } => "UNAUTHENTICATED",
        { Status: Status403Forbidden } => "PERMISSION_DENIED",
        { Status: Status404NotFound } => "RESOURCE_DOES_NOT_EXIST",
        { Status: Status409Conflict } => "INVALID_STATE",
        { Status: Status503ServiceUnavailable } => "TEMPORARILY_UNAVAILABLE",
        { Status: >= Status500InternalServerError } => "INTERNAL_ERROR",
        _ => "BAD_REQUEST",
    };
}
