using System.Buffers.Text;
using System.Text;
using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Routing;

namespace Serving.Server.Access;

/// <summary>Holds each request, HTTP or gRPC, to the role that its route declares. It reads no database.</summary>
internal sealed class AccessMiddleware(
    RequestDelegate next, AccessPolicy policy, AdminToken adminToken, LocalSignIn signIn, Router router)
{
    public Task InvokeAsync(HttpContext context)
    {
        var endpoint = context.GetEndpoint();
        var access = endpoint?.Metadata.GetMetadata<RequiredAccess>();
        if (access is { Role: null })
        {
            return next(context);
        }

        policy.CheckHostAndOrigin(context.Request);

        // Anything else is routing's own 404 or 405.
        if (endpoint is RouteEndpoint)
        {
            Authorise(context, access?.Role ?? throw Undeclared());
        }

        return next(context);
    }

    private void Authorise(HttpContext context, Role needed)
    {
        if (needed == Role.Predict && policy.ScoringIsOpen)
        {
            return;
        }

        var caller = Identify(context, needed);
        caller.Require(needed);
        context.Features.Set(caller);
    }

    private Caller Identify(HttpContext context, Role needed)
    {
        var secret = SecretIn((string?)context.Request.Headers.Authorization ?? "")
            ?? throw Unauthorised(context, $"This needs a token with the {needed.Label()} role");
        if (router.Table.Registry.Tokens.Verify(secret) is { } token)
        {
            return new Caller($"token:{token.Name}", token.Role);
        }

        if (signIn.Matches(secret))
        {
            return new Caller(LocalSignIn.Name, Role.Admin);
        }

        return adminToken.Matches(secret)
            ? new Caller(AdminToken.Name, Role.Admin)
            : throw Unauthorised(context, "The token is unknown or has been revoked");
    }

    private static string? SecretIn(string header) => header.Split(' ', 2, StringSplitOptions.TrimEntries) switch
    {
        [var scheme, var secret] when scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) => secret,
        [var scheme, var pair] when scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase) => PasswordIn(pair),
        _ => null,
    };

    // The user's name is ignored. We never ask for this scheme, so a browser never stores it to send unbidden.
    private static string? PasswordIn(string base64) =>
        Base64.IsValid(base64)
        && Encoding.UTF8.GetString(Convert.FromBase64String(base64)).Split(':', 2) is [_, var password]
            ? password
            : null;

    private static RequestException Unauthorised(HttpContext context, string cause)
    {
        context.Response.Headers.WWWAuthenticate = "Bearer";
        return new RequestException(
            StatusCodes.Status401Unauthorized,
            $"{cause}. Send one as 'Authorization: Bearer TOKEN', or for MLflow set MLFLOW_TRACKING_TOKEN. " +
            "The first admin token is " +
            $"{ServerOptions.AdminTokenVariable} or, without that, the file {AdminToken.Name} in the home folder.");
    }

    private static RequestException Undeclared() =>
        new(StatusCodes.Status403Forbidden, "This route declares no role, so nobody may call it.");
}
