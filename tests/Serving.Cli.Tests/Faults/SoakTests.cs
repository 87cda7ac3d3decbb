using System.Diagnostics;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

public sealed class SoakTests : FaultScenario
{
    private const string Price = "/admin/models/price";
    private const int Trees = 100;
    private const int LeastReleases = 3;

    // The series of a retired version stay for five minutes, so their number can be level only in the second half.
    private static readonly TimeSpan Half = TimeSpan.FromMinutes(Fuzzer.RunsLong ? 5 : 0);
    private static readonly TimeSpan ReleaseTime = TimeSpan.FromSeconds(Fuzzer.RunsLong ? 5 : 0);
    private static readonly string TypicalRows = $"size\n{string.Join('\n', Enumerable.Range(1, 1000))}";

    private int version = 1;

    [Fact(Explicit = true)]
    public async Task MixedTrafficThroughReleasesNeverFailsAndMemoryStaysFlat()
    {
        using var server = await StartAsync();
        Assert.Equal(1, (await server.UploadAsync("price", PriceModel.File(1, Trees), "Production")).Version);
        await server.ChangeAsync("PUT", $"{Price}/shadow", new { share = 0.2 });
        var traffic = new MixedTraffic(server);

        var (firstPeak, first) = await RunHalfAsync(server, traffic);
        var (secondPeak, second) = await RunHalfAsync(server, traffic);

        // Three versions that stayed in memory would take more than this.
        Assert.InRange(second.Heap, 0, first.Heap + 8);
        if (Fuzzer.RunsLong)
        {
            Assert.InRange(secondPeak, 0, 1.15 * firstPeak);
            Assert.InRange(second.Series, 0, 1.25 * first.Series);
        }

        await RequireNoLogAsync(server);
    }

    private async Task<(double PeakResident, MemoryUse Collected)> RunHalfAsync(
        ServerProcess server, MixedTraffic traffic)
    {
        var (clock, samples) = (Stopwatch.StartNew(), new List<MemoryUse>());
        await traffic.RunDuringAsync(async () =>
        {
            while (samples.Count < LeastReleases || clock.Elapsed < Half)
            {
                await Task.WhenAll(ReleaseAsync(server, traffic), Task.Delay(ReleaseTime));
                samples.Add(await MemoryUse.ReadAsync(server));
            }
        });
        var collected = await MemoryUse.AfterCollectionAsync(server);
        var peaks = samples.Chunk(12).Select(chunk => $"{chunk.Max(sample => sample.Resident):F0}");
        Report($"After {traffic.Requests} requests and {version} versions: {collected}");
        Report($"Most resident MiB in each 12 releases: {string.Join(", ", peaks)}");
        return (samples.Max(sample => sample.Resident), collected);
    }

    // Each step waits for proof that the traffic has reached it.
    private async Task ReleaseAsync(ServerProcess server, MixedTraffic traffic)
    {
        version++;
        Assert.Equal(version, (await server.UploadAsync("price", PriceModel.File(version, Trees), "Staging")).Version);
        await server.ChangeAsync("PUT", $"{Price}/versions/{version}/reference", TypicalRows);
        await EventuallyAsync(async () => (long?)(await server.ReadAsync($"{Price}/shadow"))["requests"] > 0);
        await server.ChangeAsync("PUT", $"{Price}/canary", new { version, share = 0.3 });
        await EventuallyAsync(() => Task.FromResult(traffic.WasAnsweredBy(version)));
        Assert.Equal(version, (await server.PromoteAsync("price", version, "Production")).Version);
        await EventuallyAsync(async () => (long)(await server.ReadAsync($"{Price}/drift"))["rows"]! > 0);
        if (version % 3 == 0)
        {
            Assert.Equal(version - 1, (int)(await server.ChangeAsync("POST", $"{Price}/rollback"))["version"]!);
        }
    }
}
