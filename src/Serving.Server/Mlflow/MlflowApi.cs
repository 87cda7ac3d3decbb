using Microsoft.AspNetCore.Routing;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Serving.Server.Mlflow;

/// <summary>MLflow's tracking server: its routes, and the form in which they fail.</summary>
internal static class MlflowApi
{
    public const string Prefix = "/api/2.0/mlflow";

    public static void MapMlflow(this IEndpointRouteBuilder routes)
    {
        ExperimentRoutes.Map(new(routes, "experiments"));
        RunRoutes.Map(new(routes, "runs"), new(routes, "metrics"), new(routes, "artifacts"));
        LoggedModelRoutes.Map(new(routes, "logged-models"));
        RegisteredModelRoutes.Map(new(routes, "registered-models"));
        ModelVersionRoutes.Map(new(routes, "model-versions"));
        routes.MapArtifactProxy();
    }

    /// <summary>True also of the routes that we lack, under any version of the API.</summary>
    public static bool Owns(HttpRequest request) => request.Path.StartsWithSegments("/api");

    public static Task RefuseAsync(HttpContext context, RequestException refusal)
    {
        (context.Response.StatusCode, var code) = Translate(refusal, context.GetEndpoint() is RouteEndpoint);
        var message = code == "ENDPOINT_NOT_FOUND"
            ? "Serving does not have this part of MLflow's API. Its manual lists what it has, in docs/mlflow.md."
            : refusal.Message;
        return MlflowJson.WriteAsync(context.Response, new { ErrorCode = code, Message = message });
    }

    // Clients retry a 500 or a 503 for minutes, so those are only for what may pass.
    private static (int Status, string Code) Translate(RequestException refusal, bool hasRoute) => refusal switch
    {
        { InnerException: RegistryException { Kind: RegistryFailure.AlreadyExists } } =>
            (Status400BadRequest, "RESOURCE_ALREADY_EXISTS"),
        { InnerException: RegistryException { Kind: RegistryFailure.Damaged } } => (Status409Conflict, "DATA_LOSS"),
        { Status: Status409Conflict } or { InnerException: VersionLoadException { MayPass: false } } =>
            (Status400BadRequest, "INVALID_STATE"),
        { Status: Status401Unauthorized } => (refusal.Status, "UNAUTHENTICATED"),
        { Status: Status403Forbidden } => (refusal.Status, "PERMISSION_DENIED"),
        { Status: Status404NotFound or Status405MethodNotAllowed } =>
            (refusal.Status, hasRoute ? "RESOURCE_DOES_NOT_EXIST" : "ENDPOINT_NOT_FOUND"),
        { Status: Status429TooManyRequests } => (refusal.Status, "REQUEST_LIMIT_EXCEEDED"),
        { Status: Status503ServiceUnavailable } => (refusal.Status, "TEMPORARILY_UNAVAILABLE"),
        { Status: >= Status500InternalServerError } => (refusal.Status, "INTERNAL_ERROR"),
        _ => (refusal.Status, "INVALID_PARAMETER_VALUE"),
    };
}
