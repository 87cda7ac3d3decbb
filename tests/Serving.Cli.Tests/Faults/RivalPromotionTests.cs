using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

public sealed class RivalPromotionTests : FaultScenario
{
    private static readonly int Rounds = Fuzzer.RunsLong ? 1000 : 8;

    [Fact(Explicit = true)]
    public async Task WhileTwoServersPromoteAtOnceEveryReadFindsOneProductionVersion()
    {
        for (var version = 1; version <= 4; version++)
        {
            await ImportAsync("price", version, version == 4 ? "Production" : "None");
        }

        using var first = await StartAsync();
        using var second = await StartAsync();

        var promoting = PromoteAsync(first, second);
        var reads = await Task.WhenAll(ReadDuringAsync(first, promoting), ReadDuringAsync(second, promoting));
        await promoting;

        var history = (await first.ReadAsync("/admin/models/price/history")).Items("changes");
        var promotions = Array.FindAll(history, change => (string?)change["to_stage"] == "Production");
        Assert.Equal((1 + (2 * Rounds), 1 + (4 * Rounds)), (promotions.Length, history.Length));
        var winner = (int)promotions[^1]["version"]!;
        await EventuallyAsync(async () => (await first.PriceAsync("price")).Version == winner);
        await EventuallyAsync(async () => (await second.PriceAsync("price")).Version == winner);
        Report($"{2 * Rounds} promotions and {reads.Sum()} reads.");
    }

    private static async Task PromoteAsync(ServerProcess first, ServerProcess second)
    {
        for (var round = 0; round < Rounds; round++)
        {
            var version = 1 + (2 * (round % 2));
            var moves = await Task.WhenAll(
                first.PromoteAsync("price", version, "Production"),
                second.PromoteAsync("price", version + 1, "Production"));
            Assert.All(moves, move => Assert.Single(move.Json.Items("archived")));
        }
    }

    private static async Task<int> ReadDuringAsync(ServerProcess server, Task promoting)
    {
        var reads = 0;
        for (; !promoting.IsCompleted; reads++)
        {
            Assert.Single(await server.VersionsAsync("price"), version => (string?)version["stage"] == "Production");
            var scored = await server.PriceAsync("price");
            Assert.Equal(scored.Version, scored.Prediction);
        }

        return reads;
    }
}
