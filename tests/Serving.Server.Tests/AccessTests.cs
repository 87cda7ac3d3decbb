using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.Extensions.DependencyInjection;
using Serving.Inference.Files;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Tests.Mlflow;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed partial class AccessTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Admin = TestHost.AdminToken;

    private static readonly Dictionary<string, Role?> Roles = new(MlflowRoles.All)
    {
        ["GET /health/live"] = null,
        ["GET /health/ready"] = null,
        ["GRPC /grpc.health.v1.Health/Check"] = null,
        ["GRPC /grpc.health.v1.Health/Watch"] = null,
        ["GET /metrics"] = Role.Predict,
        ["GET /openapi/{documentName}.json"] = Role.Predict,
        ["GET /v1/models"] = Role.Predict,
        ["GET /v1/models/{name}"] = Role.Predict,
        ["POST /v1/models/{name}/predict"] = Role.Predict,
        ["GET /ping"] = null,
        ["GET /health"] = null,
        ["GET /version"] = Role.Predict,
        ["POST /invocations"] = Role.Predict,
        ["POST /models/{name}/invocations"] = Role.Predict,
        ["GET /v2/health/live"] = null,
        ["GET /v2/health/ready"] = null,
        ["GET /v2"] = Role.Predict,
        ["GET /v2/models/{name}"] = Role.Predict,
        ["GET /v2/models/{name}/ready"] = Role.Predict,
        ["POST /v2/models/{name}/infer"] = Role.Predict,
        ["GET /v2/models/{name}/versions/{version}"] = Role.Predict,
        ["GET /v2/models/{name}/versions/{version}/ready"] = Role.Predict,
        ["POST /v2/models/{name}/versions/{version}/infer"] = Role.Predict,
        ["GRPC /inference.GRPCInferenceService/ServerLive"] = null,
        ["GRPC /inference.GRPCInferenceService/ServerReady"] = null,
        ["GRPC /inference.GRPCInferenceService/ServerMetadata"] = Role.Predict,
        ["GRPC /inference.GRPCInferenceService/ModelReady"] = Role.Predict,
        ["GRPC /inference.GRPCInferenceService/ModelMetadata"] = Role.Predict,
        ["GRPC /inference.GRPCInferenceService/ModelInfer"] = Role.Predict,
        ["GRPC /serving.v1.Scoring/Score"] = Role.Predict,
        ["GRPC /serving.v1.Scoring/ScoreStream"] = Role.Predict,
        ["GRPC /grpc.reflection.v1.ServerReflection/ServerReflectionInfo"] = Role.Predict,
        ["GRPC /grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"] = Role.Predict,
        ["GET /admin/models/{name}/versions"] = Role.Read,
        ["GET /admin/models/{name}/versions/{version}"] = Role.Read,
        ["GET /admin/models/{name}/file"] = Role.Read,
        ["GET /admin/models/{name}/history"] = Role.Read,
        ["POST /admin/models/{name}/versions"] = Role.Contribute,
        ["POST /admin/models/{name}/versions/{version}/stage"] = Role.Contribute,
        ["GET /admin/models/{name}/versions/{version}/comparison"] = Role.Read,
        ["PUT /admin/models/{name}/versions/{version}/reference"] = Role.Contribute,
        ["GET /admin/models/{name}/drift"] = Role.Read,
        ["GET /admin/models/{name}/shadow"] = Role.Read,
        ["PUT /admin/models/{name}/shadow"] = Role.Contribute,
        ["DELETE /admin/models/{name}/shadow"] = Role.Contribute,
        ["GET /admin/models/{name}/canary"] = Role.Read,
        ["PUT /admin/models/{name}/canary"] = Role.Admin,
        ["DELETE /admin/models/{name}/canary"] = Role.Admin,
        ["GET /admin/models/{name}/rollback"] = Role.Read,
        ["POST /admin/models/{name}/rollback"] = Role.Admin,
        ["PUT /admin/models/{name}/aliases/{alias}"] = Role.Admin,
        ["DELETE /admin/models/{name}/aliases/{alias}"] = Role.Admin,
        ["GET /admin/training-jobs"] = Role.Read,
        ["GET /admin/training-jobs/{id}"] = Role.Read,
        ["POST /admin/training-jobs"] = Role.Contribute,
        ["DELETE /admin/training-jobs/{id}"] = Role.Contribute,
        ["GET /"] = null,
        ["GET /page/{**path}"] = null,
        ["POST /admin/sign-in"] = null,
        ["POST /admin/sign-out"] = Role.Read,
        ["GET /admin/caller"] = Role.Read,
        ["GET /admin/tokens"] = Role.Admin,
        ["POST /admin/tokens"] = Role.Admin,
        ["DELETE /admin/tokens/{name}"] = Role.Admin,
    };

    [Fact]
    public async Task EveryRouteAndGrpcMethodAdmitsExactlyItsRoleAndThoseAbove()
    {
        await using var host = await CreateAsync();
        Dictionary<Role, string> tokens = [];
        foreach (var role in Enum.GetValues<Role>())
        {
            tokens[role] = (await host.Registry.Tokens.IssueAsync($"{role}", role, "tester")).Secret;
        }

        await host.StartAsync(host.Options with { RequireToken = true });
        var routes = host.Server.Services.GetRequiredService<EndpointDataSource>().Endpoints.Cast<RouteEndpoint>()
            .SelectMany(Describe);
        Assert.Equal(Roles.Keys.Order(), routes.Order());

        foreach (var (route, needed) in Roles)
        {
            Assert.Equal((route, needed is null ? null : 401), (route, await RefusalAsync(host, route, token: null)));
            Assert.Equal((route, needed is null ? null : 401), (route, await RefusalAsync(host, route, "wrong")));
            foreach (var (role, token) in tokens)
            {
                Assert.Equal((route, role < needed ? 403 : null), (route, await RefusalAsync(host, route, token)));
            }
        }

        Assert.Empty(host.Log.Lines);
    }

    [Theory]
    [InlineData("host", "other.test")]
    [InlineData("origin", "https://other.test")]
    public async Task EveryRouteWithARoleRefusesAForeignHeaderEvenFromAnAdmin(string header, string value)
    {
        foreach (var route in Roles.Keys.Where(route => Roles[route] is not null))
        {
            Assert.Equal((route, 403), (route, await RefusalAsync(served.Host, route, Admin, (header, value))));
        }
    }

    [Fact]
    public async Task EachKindOfChangeIsPutDownToItsTokenAndNoSecretIsLogged()
    {
        await using var host = await CreateAsync(Stage.Production, Stage.None, Stage.None);
        var token = (await host.Registry.Tokens.IssueAsync("release", Role.Admin, "tester")).Secret;
        await host.StartAsync();
        async Task ChangeAsync(string method, string path, string body = "")
        {
            var content = new StringContent(body, Encoding.UTF8, "application/json");
            Assert.InRange((int)(await host.SendAsync(new HttpMethod(method), path, content, token)).Status, 200, 204);
        }

        await ChangeAsync("POST", "/admin/models/price/versions/2/stage", """{"stage":"Production"}""");
        await ChangeAsync("POST", "/admin/models/price/rollback");
        await ChangeAsync("PUT", "/admin/models/price/aliases/best", """{"version":3}""");
        await ChangeAsync("DELETE", "/admin/models/price/aliases/best");
        await ChangeAsync("PUT", "/admin/models/price/canary", """{"version":3,"share":0.1}""");
        await ChangeAsync("DELETE", "/admin/models/price/canary");
        await ChangeAsync("DELETE", "/api/2.0/mlflow/model-versions/delete", """{"name":"price","version":"2"}""");
        var history = (await host.Registry.Stages.GetHistoryAsync("price")).Skip(1).ToList();
        await ChangeAsync("POST", "/api/2.0/mlflow/registered-models/rename", """{"name":"price","new_name":"cost"}""");
        await ChangeAsync("DELETE", "/api/2.0/mlflow/registered-models/delete", """{"name":"cost"}""");
        await ChangeAsync("DELETE", "/admin/tokens/release");

        Assert.Equal(Enum.GetValues<ChangeKind>(), history.Select(change => change.Kind).Distinct().Order());
        Assert.All(history, change => Assert.Equal("token:release", change.Actor));
        Assert.Equal(
            [
                "Model 'price' was renamed to 'cost' by token:release.",
                "Model 'cost' was deleted by token:release.",
                "Token 'release' was revoked by token:release.",
            ],
            host.Log.Lines);
    }

    [Theory]
    [InlineData("..%2F..%2Fprice")]
    [InlineData("%252e%252e")]
    [InlineData("..%5Cprice")]
    [InlineData("%EF%BC%8E%EF%BC%8E")]
    public async Task ANameCannotBeAPath(string name)
    {
        var file = new ByteArrayContent(ModelFile.Write(TestModels.Price(1)));
        var reply = await served.Host.SendAsync(HttpMethod.Post, $"/admin/models/{name}/versions", file);
        reply.AssertProblem(400, "cannot name a model");
    }

    [Fact]
    public async Task ARouteThatDeclaresNoRoleIsDeniedEvenToAnAdmin()
    {
        var context = new DefaultHttpContext();
        context.Request.Headers.Authorization = $"Bearer {TestHost.AdminToken}";
        RequestDelegate handler = _ => Task.CompletedTask;
        context.SetEndpoint(new RouteEndpoint(handler, RoutePatternFactory.Parse("/new"), 0, null, null));
        var access = ActivatorUtilities.CreateInstance<AccessMiddleware>(served.Host.Server.Services, handler);
        Assert.Equal(403, (await Assert.ThrowsAsync<RequestException>(() => access.InvokeAsync(context))).Status);
    }

    [Theory]
    [InlineData(true, false, false, true)]
    [InlineData(true, false, true, false)]
    [InlineData(false, false, false, false)]
    [InlineData(false, true, false, true)]
    public void ScoringIsOpenOnLoopbackOrByFlag(bool isLoopback, bool openScoring, bool requireToken, bool expected)
    {
        var options = new ServerOptions { Home = "", OpenScoring = openScoring, RequireToken = requireToken };
        Assert.Equal(expected, new AccessPolicy(options, isLoopback).ScoringIsOpen);
    }

    [Fact]
    public async Task OnLoopbackScoringNeedsNoTokenButAdministrationDoes()
    {
        Assert.Null(await RefusalAsync(served.Host, "POST /v1/models/{name}/predict", token: null));
        Assert.Null(await RefusalAsync(served.Host, "GET /metrics", token: null));
        (await served.Host.SendAsync(HttpMethod.Get, "/admin/tokens", token: null)).AssertProblem(401, "admin-token");
    }

    [Fact]
    public async Task AnIssuedTokenWorksAtOnceIsNamedInTheHistoryAndStopsWhenRevoked()
    {
        await using var host = await ServeAsync();
        var issued = await host.PostAsync("/admin/tokens", """{"name":"ci","role":"contribute"}""");
        var token = (string)issued.Json["token"]!;
        Task<Reply> UploadAsync(string stage) => host.SendAsync(
            HttpMethod.Post,
            $"/admin/models/price/versions?stage={stage}",
            new ByteArrayContent(ModelFile.Write(TestModels.Price(1))),
            token);

        (await UploadAsync("Production")).AssertProblem(403, "needs the admin role");
        Assert.Equal(1, (await UploadAsync("Staging")).Version);
        Assert.Equal("token:ci", (await host.Registry.Stages.GetHistoryAsync("price")).Single().Actor);
        Assert.DoesNotContain(token, (await host.GetAsync("/admin/tokens")).Json.ToJsonString());

        await host.SendAsync(HttpMethod.Delete, "/admin/tokens/ci");
        (await UploadAsync("Staging")).AssertProblem(401, "revoked");
    }

    [Fact]
    public async Task AContributorMovesVersionsButNeitherIntoNorOutOfProduction()
    {
        await using var host = await CreateAsync(Stage.Production, Stage.None);
        var token = await host.Registry.Tokens.IssueAsync("ci", Role.Contribute, "tester");
        await host.StartAsync();

        (await host.PromoteAsync(2, "Production", token.Secret)).AssertProblem(403, "needs the admin role");
        (await host.PromoteAsync(1, "Archived", token.Secret)).AssertProblem(403, "needs the admin role");
        (await host.PromoteAsync(1, "Staging", token.Secret)).AssertProblem(403, "needs the admin role");
        Assert.Equal(2, (await host.PromoteAsync(2, "Staging", token.Secret)).Version);
        Assert.Equal(1, (await host.PriceAsync()).Version);
    }

    [Fact]
    public async Task AGeneratedAdminTokenIsPrivateAndSurvivesARestart()
    {
        await using var host = await CreateAsync();
        await host.StartAsync(host.Options with { AdminToken = null });
        var path = host.Server.AdminTokenPath!;
        var token = File.ReadAllText(path).Trim();
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path));
        }

        await host.StartAsync(host.Options with { AdminToken = "" });
        Assert.Null(await RefusalAsync(host, "GET /admin/tokens", token));

        await host.StartAsync();
        Assert.Equal(401, await RefusalAsync(host, "GET /admin/tokens", token));
        Assert.DoesNotContain(TestHost.AdminToken, host.Options.ToString());
    }

    [Fact]
    public async Task AForeignHostOrOriginIsRefusedUnlessAllowed()
    {
        await using var host = await CreateAsync();
        await host.StartAsync(host.Options with { AllowedHosts = ["models.test"] });
        Task<Reply> GetAsync(string path, string header, string value) =>
            host.SendAsync(HttpMethod.Get, path, header: (header, value));

        (await GetAsync("/v1/models", "Host", "other.test")).AssertProblem(403, "--allowed-hosts");
        (await GetAsync("/v1/models", "Origin", "https://other.test")).AssertProblem(403, "Origin");
        (await GetAsync("/v1/models", "Origin", "null")).AssertProblem(403, "Origin");
        Reply[] admitted =
        [
            await GetAsync("/v1/models", "Host", "Models.test:443"),
            await GetAsync("/v1/models", "Host", "[::1]:8080"),
            await GetAsync("/v1/models", "Origin", "https://models.test"),
            await GetAsync("/v1/models", "Origin", "http://localhost:8080"),
            await GetAsync("/health/live", "Host", "other.test"),
        ];
        Assert.All(admitted, reply => Assert.Equal(HttpStatusCode.OK, reply.Status));
    }

    private static IEnumerable<string> Describe(RouteEndpoint endpoint)
    {
        var methods = endpoint.Metadata.GetMetadata<global::Grpc.AspNetCore.Server.GrpcMethodMetadata>() is null
            ? endpoint.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["GET"]
            : ["GRPC"];
        return methods.Select(method => $"{method} {endpoint.RoutePattern.RawText}");
    }

    /// <summary>401 or 403, or null when the call got past the access check.</summary>
    private static async Task<int?> RefusalAsync(
        TestHost host, string route, string? token, (string Name, string Value)? header = null)
    {
        var (method, path) = (route.Split(' ')[0], Parameter().Replace(route.Split(' ')[1], "1"));
        if (method != "GRPC")
        {
            var status = (int)(await host.SendAsync(new HttpMethod(method), path, body: null, token, header)).Status;
            return status is 401 or 403 ? status : null;
        }

        var bytes = Marshallers.Create(message => message, message => message);
        var names = path.Split('/');
        Metadata metadata = token is null ? [] : [new("authorization", $"Bearer {token}")];
        if (header is var (name, value))
        {
            metadata.Add(name, value);
        }

        using var call = host.Channel.CreateCallInvoker().AsyncServerStreamingCall(
            new Method<byte[], byte[]>(MethodType.ServerStreaming, names[1], names[2], bytes, bytes),
            host: null,
            new CallOptions(metadata),
            []);
        return (await Record.ExceptionAsync(() => call.ResponseStream.MoveNext()) as RpcException)?.StatusCode switch
        {
            StatusCode.Unauthenticated => 401,
            StatusCode.PermissionDenied => 403,
            _ => null,
        };
    }

    [GeneratedRegex(@"\{\**\w+\}")]
    private static partial Regex Parameter();
}
