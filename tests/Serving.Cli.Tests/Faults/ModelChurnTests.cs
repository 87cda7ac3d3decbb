using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

public sealed class ModelChurnTests : FaultScenario
{
    private const int Rounds = 5;

    private static readonly int Models = Fuzzer.RunsLong ? 20 : 2;
    private static readonly int Trees = Fuzzer.RunsLong ? 1000 : 100;

    [Fact(Explicit = true)]
    public async Task ModelsThatAreDroppedGiveTheirMemoryBack()
    {
        byte[][] files = [.. Enumerable.Range(1, Models).Select(factor => PriceModel.File(factor, Trees))];
        using var server = await StartAsync();

        // One model first, since the first call of each kind fills caches and pools.
        await LoadAsync(server, files[..1]);
        await DropAsync(server, models: 1);
        var start = await MemoryUse.AfterCollectionAsync(server);
        Report($"{Models} models of {files[0].Length / 1048576.0:F1} MiB. At the start: {start}");

        // Collections are left to the server here, so that its resident memory is what a user would see.
        var rounds = new List<MemoryUse>();
        while (rounds.Count < Rounds)
        {
            await LoadAsync(server, files);
            rounds.Add(await MemoryUse.ReadAsync(server));
            await DropAsync(server, Models);
            Report($"Round {rounds.Count}, loaded: {rounds[^1]}");
        }

        var end = await MemoryUse.AfterCollectionAsync(server);
        await LoadAsync(server, files[..1]);
        var oneModel = (await MemoryUse.AfterCollectionAsync(server)).Heap - end.Heap;
        Report($"At the end: {end}. One model takes {oneModel:F1} MiB.");

        Assert.True(end.Heap - start.Heap < oneModel, "The heap has grown by a model or more.");
        Assert.InRange(rounds[^1].Resident, 0, 1.25 * rounds[..3].Max(round => round.Resident));
        Assert.All(rounds, round => Assert.Equal(rounds[0].Series, round.Series));
    }

    private static async Task LoadAsync(ServerProcess server, byte[][] files)
    {
        foreach (var (index, file) in files.Index())
        {
            Assert.Equal(1, (await server.UploadAsync($"price-{index}", file, "Production")).Version);
            Assert.Equal(index + 1, (await server.PriceAsync($"price-{index}")).Prediction);
        }
    }

    private static async Task DropAsync(ServerProcess server, int models)
    {
        for (var index = 0; index < models; index++)
        {
            var name = $"price-{index}";
            await server.ChangeAsync("DELETE", "/api/2.0/mlflow/registered-models/delete", new { name });
            (await server.PriceAsync(name)).AssertRefused(404, "no model named");
        }
    }
}
