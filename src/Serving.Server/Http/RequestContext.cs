namespace Serving.Server.Http;

/// <summary>For handlers that take only the context, which spares the start from compiling a binder for each.</summary>
internal static class RequestContext
{
    public static string? RouteText(this HttpContext context, string name) =>
        (string?)context.Request.RouteValues[name];

    public static T Service<T>(this HttpContext context)
        where T : notnull => context.RequestServices.GetRequiredService<T>();

    /// <summary>The header, which is also gRPC's metadata, that keeps a caller on one side of a canary.</summary>
    public static string? RoutingKey(this HttpContext context) => context.Request.Headers["Routing-Key"];
}
