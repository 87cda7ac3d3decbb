using System.Security.Cryptography;
using Grpc.Core;
using Serving.V1;

namespace Serving.Cli.Tests.Faults;

public sealed class DamagedFileTests : FaultScenario
{
    private static readonly (string Model, string Cause, Action<string> Harm)[] Harms =
    [
        ("flipped", "does not match its checksum", FlipABit),
        ("emptied", "does not match its checksum", path => File.WriteAllBytes(path, [])),
        ("swapped", "does not match its checksum", path => File.WriteAllBytes(path, PriceModel.File(100))),
        ("removed", "is missing", File.Delete),
    ];

    [Fact(Explicit = true)]
    public async Task AServerStartsReadyAndOnlyTheDamagedModelsRefuse()
    {
        await ImportAsync("sound", 100, "Production");
        foreach (var (factor, (model, _, harm)) in Harms.Index())
        {
            await ImportAsync(model, factor, "Production");
            var digest = Convert.ToHexStringLower(SHA256.HashData(PriceModel.File(factor)));
            harm(Path.Combine(Workspace.Home, "artifacts", "sha256", digest));
        }

        using var server = await StartAsync();

        (await server.Http.GetAsync("/health/ready")).EnsureSuccessStatusCode();
        Assert.Equal(100, (await server.PriceAsync("sound")).Prediction);
        var listed = (await server.ReadAsync("/v1/models")).Items("models");
        var size = new Column { Name = "size", Doubles = { 1 } };
        foreach (var (model, cause, _) in Harms)
        {
            (await server.PriceAsync(model)).AssertRefused(503, cause);
            Assert.Contains(cause, listed.Single(entry => (string?)entry["name"] == model).ToJsonString());
            var request = new ScoreRequest { Model = model, Columns = { size } };
            var refusal = (await Assert.ThrowsAsync<RpcException>(() => server.ScoreAsync(request))).Status;
            Assert.Equal((StatusCode.Unavailable, true), (refusal.StatusCode, refusal.Detail.Contains(cause)));
        }

        var log = await LogOfAsync(server);
        Assert.All(Harms, harm => Assert.Contains($"'{harm.Model}'", log));
    }

    private static void FlipABit(string path)
    {
        var content = File.ReadAllBytes(path);
        content[content.Length / 2] ^= 1;
        File.WriteAllBytes(path, content);
    }
}
