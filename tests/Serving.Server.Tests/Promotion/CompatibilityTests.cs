using System.Text.Json.Nodes;
using Serving.Inference.Files;
using Serving.Registry;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests.Promotion;

public sealed class CompatibilityTests
{
    private const string Price = "/admin/models/price";
    private const string Difference = "It needs 1 new input: 'rooms'.";

    [Fact]
    public async Task APromotionThatWouldBreakCallersIsRefusedWithTheDifferenceUnlessForced()
    {
        await using var host = await ServeAsync(Stage.Production);
        await host.AddVersionAsync("price", TestModels.PriceByRooms());

        var refusal = await host.PromoteAsync(2);

        refusal.AssertProblem(409, Difference);
        Assert.Equal([Difference], JsonNode.Parse(refusal.Text)!["differences"]!.AsArray().GetValues<string>());
        Assert.Equal(1, (await host.PriceAsync()).Version);
        Assert.Equal(2, (await host.PromoteAsync(2, "Staging")).Version);
        Assert.Equal(2, (await host.PostAsync($"{Price}/versions/2/stage", """{"stage":"Production","force":true}"""))
            .Version);
        Assert.Equal(1, (await host.GetAsync($"{Price}/rollback")).Version);
        Assert.Equal(1, (await host.PostAsync($"{Price}/rollback", "")).Version);
    }

    [Fact]
    public async Task EveryOtherWayToTakeTrafficIsCheckedToo()
    {
        await using var host = await ServeAsync(Stage.Production);
        await host.AddVersionAsync("price", TestModels.PriceByRooms());
        await host.PutAsync($"{Price}/aliases/champion", """{"version":1}""");
        var file = ModelFile.Write(TestModels.PriceByRooms());
        Task<Reply> UploadAsync(string query) =>
            host.SendAsync(HttpMethod.Post, $"{Price}/versions{query}", new ByteArrayContent(file));

        (await UploadAsync("?stage=Production")).AssertProblem(409, Difference);
        (await host.PutAsync($"{Price}/aliases/champion", """{"version":2}""")).AssertProblem(409, Difference);
        (await host.PutAsync($"{Price}/canary", """{"version":2,"share":0.1}""")).AssertProblem(409, Difference);
        var overMlflow = await host.PostAsync(
            "/api/2.0/mlflow/model-versions/transition-stage",
            """{"name":"price","version":"2","stage":"Production","archive_existing_versions":true}""",
            "application/json");
        Assert.Contains(Difference, (string)JsonNode.Parse(overMlflow.Text)!["message"]!);

        Assert.Equal(1, (await host.PriceAsync()).Version);
        Assert.Equal(2, (await host.PutAsync($"{Price}/aliases/champion", """{"version":2,"force":true}""")).Version);
        Assert.Equal(3, (await UploadAsync("?stage=Production&force=true")).Version);
    }

    [Fact]
    public async Task ADamagedProductionVersionDoesNotBlockItsReplacement()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.None);
        await host.DamageAsync(1);

        Assert.Equal(2, (await host.PromoteAsync(2)).Version);
    }

    [Fact]
    public async Task AComparisonShowsBothVersionsMetricsAndWhatChanges()
    {
        await using var host = await ServeAsync(Stage.Production);
        var run = await host.Registry.Runs.StartAsync("rooms", "tester");
        await host.Registry.Runs.LogAsync(run.Id, new() { Metrics = [new Registry.Metric("rmse", 2)] });
        var file = ModelFile.Write(TestModels.PriceByRooms());
        await new Lifecycle.Versions.VersionManager(host.Registry)
            .RegisterAsync(new NewVersion("price") { RunId = run.Id }, file, "tester");

        var comparison = (await host.GetAsync($"{Price}/versions/2/comparison")).Json;

        Assert.Equal(1, (int)comparison["production"]!["version"]!);
        Assert.Equal(2, (double)comparison["candidate"]!["metrics"]!["rmse"]!);
        var change = Assert.Single(comparison["changes"]!.AsArray())!;
        Assert.Equal((true, Difference), ((bool)change["breaking"]!, (string?)change["message"]));
    }
}
