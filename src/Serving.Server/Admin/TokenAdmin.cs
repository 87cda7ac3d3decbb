using System.ComponentModel;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;
using Serving.Server.Routing;

namespace Serving.Server.Admin;

internal static class TokenAdmin
{
    public static void MapTokenAdmin(this IEndpointRouteBuilder admin)
    {
        admin.MapGet("/tokens", ListAsync).RequireRole(Role.Admin).WithSummary("Lists the tokens");
        admin.MapPost("/tokens", IssueAsync).RequireRole(Role.Admin)
            .WithSummary("Issues a token, whose secret is shown this once")
            .DescribeBody<TokenRequest>();
        admin.MapDelete("/tokens/{name}", RevokeAsync).RequireRole(Role.Admin).WithSummary("Revokes a token");
    }

    private static async Task<TokenList> ListAsync(ModelRegistry registry, CancellationToken cancellation) =>
        new(await registry.Tokens.ListAsync(cancellation));

    private static async Task<Created<NewToken>> IssueAsync(
        HttpContext context, Caller caller, ModelRegistry registry, Router router)
    {
        var request = await ApiJson.ReadAsync<TokenRequest>(context, """{"name":"billing","role":"predict"}""");
        var role = RoleNames.Parse(request.Role);
        var issued = await registry.Tokens.IssueAsync(request.Name, role, caller.Name, context.RequestAborted);
        await router.FollowAsync();
        context.Response.Headers.CacheControl = "no-store";
        return TypedResults.Created((string?)null, new NewToken(request.Name, role, issued.Secret));
    }

    private static async Task<NoContent> RevokeAsync(
        string name, HttpContext context, Caller caller, ModelRegistry registry, Router router)
    {
        await registry.Tokens.RevokeAsync(name, context.RequestAborted);
        context.Service<ILogger<Caller>>().TokenRevoked(name, caller.Name);
        await router.FollowAsync();
        return TypedResults.NoContent();
    }

    internal sealed record TokenRequest(
        string Name, [property: Description("predict, read, contribute or admin.")] string Role);

    internal sealed record NewToken(string Name, Role Role, string Token);

    internal sealed record TokenList(IReadOnlyList<Token> Tokens);
}
