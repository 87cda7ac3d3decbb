using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Http;

namespace Serving.Server.Access;

internal static class SignInRoutes
{
    public static void MapSignIn(this IEndpointRouteBuilder admin)
    {
        admin.MapPost("/sign-in", SignInAsync).AllowAnyone()
            .WithSummary("Exchanges the code in the link that the server printed for a temporary admin token")
            .DescribeBody<SignInRequest>();
        admin.MapPost("/sign-out", SignOut).RequireRole(Role.Read)
            .WithSummary("Ends the temporary token that calls it, and leaves any other as it is");
        admin.MapGet("/caller", Describe).RequireRole(Role.Read).WithSummary("Gives the name and role of the token");
    }

    private static async Task<SignInReply> SignInAsync(HttpContext context, AccessPolicy policy, LocalSignIn signIn)
    {
        policy.CheckHostAndOrigin(context.Request);
        var request = await ApiJson.ReadAsync<SignInRequest>(context, """{"code":"..."}""");
        context.Response.Headers.CacheControl = "no-store";
        return new(signIn.Redeem(request.Code) ?? throw new RequestException(
            StatusCodes.Status403Forbidden,
            $"This sign-in link no longer works. It is good once, for {LocalSignIn.CodeLife.TotalMinutes} minutes " +
            "from the server's start. Paste a token, or start the server again for a new link."));
    }

    private static NoContent SignOut(Caller caller, LocalSignIn signIn)
    {
        if (caller.Name == LocalSignIn.Name)
        {
            signIn.SignOut();
        }

        return TypedResults.NoContent();
    }

    private static CallerReply Describe(Caller caller, AccessPolicy policy) =>
        new(caller.Name, caller.Role, policy.ScoringIsOpen);

    internal sealed record SignInRequest(string Code);

    internal sealed record SignInReply(string Token);

    internal sealed record CallerReply(string Name, Role Role, bool ScoringIsOpen);
}
