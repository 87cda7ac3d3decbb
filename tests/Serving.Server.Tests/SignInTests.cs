using System.Net;
using Serving.Server.Access;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class SignInTests
{
    [Fact]
    public async Task TheLinksCodeGivesOneAdminTokenWhichSigningOutEnds()
    {
        await using var host = await ServeAsync();
        var code = host.Server.IssueSignInLink()!.Fragment["#code=".Length..];
        Task<Reply> SignInAsync(string offered, string origin = "http://localhost") => host.SendAsync(
            HttpMethod.Post,
            "/admin/sign-in",
            new StringContent($$"""{"code":"{{offered}}"}"""),
            token: null,
            ("Origin", origin));
        Task<Reply> AskAsync(string secret) => host.SendAsync(HttpMethod.Get, "/admin/caller", token: secret);

        (await AskAsync(code)).AssertProblem(401, "unknown");
        (await SignInAsync("wrong")).AssertProblem(403, "no longer works");
        (await SignInAsync(code, "https://other.test")).AssertProblem(403, "Origin");
        var token = (string)(await SignInAsync(code)).Json["token"]!;
        (await SignInAsync(code)).AssertProblem(403, "no longer works");

        Assert.Equal(HttpStatusCode.NoContent, (await host.SendAsync(HttpMethod.Post, "/admin/sign-out")).Status);
        Assert.Equal("""{"name":"sign-in-link","role":"admin","scoring_is_open":true}""", (await AskAsync(token)).Text);
        await host.SendAsync(HttpMethod.Post, "/admin/sign-out", token: token);
        (await AskAsync(token)).AssertProblem(401, "unknown");
    }

    [Fact]
    public void TheCodeAndTheTokenEachExpire()
    {
        var clock = new StoppedClock();
        var signIn = new LocalSignIn(clock);
        var stale = signIn.IssueCode();
        clock.Now += TimeSpan.FromMinutes(15);
        Assert.Null(signIn.Redeem(stale));

        var token = signIn.Redeem(signIn.IssueCode())!;
        clock.Now += TimeSpan.FromHours(11);
        Assert.True(signIn.Matches(token));
        clock.Now += TimeSpan.FromHours(1);
        Assert.False(signIn.Matches(token));
    }

    [Fact]
    public void AServerThatOthersMayReachIsNotLocal()
    {
        var options = new ServerOptions { Home = "" };
        Assert.True(new AccessPolicy(options, isLoopback: true).IsLocal);
        Assert.False(new AccessPolicy(options, isLoopback: false).IsLocal);
        Assert.False(new AccessPolicy(options with { RequireToken = true }, isLoopback: true).IsLocal);
        Assert.False(new AccessPolicy(options with { AllowedHosts = ["models.test"] }, isLoopback: true).IsLocal);
    }

    private sealed class StoppedClock : TimeProvider
    {
        public DateTimeOffset Now { get; set; }

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
