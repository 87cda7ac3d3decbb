using System.Diagnostics.Tracing;
using System.Globalization;
using Microsoft.Diagnostics.NETCore.Client;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

/// <summary>What a server's metrics say of its memory, in mebibytes, and how many series of our own it has.</summary>
internal sealed record MemoryUse(double Heap, double Resident, int Series)
{
    // The runtime collects every generation when a trace asks for these events.
    private const long HeapCollectKeyword = 0x800000;

    public static async Task<MemoryUse> ReadAsync(ServerProcess server)
    {
        var lines = (await server.Http.GetStringAsync("/metrics")).Split('\n');
        double Mebibytes(string name) => double.Parse(
            lines.Single(line => line.StartsWith($"{name} ", StringComparison.Ordinal))[name.Length..],
            CultureInfo.InvariantCulture) / (1 << 20);
        return new(
            Mebibytes("dotnet_total_memory_bytes"),
            Mebibytes("process_working_set_bytes"),
            lines.Count(line => line.StartsWith("serving_", StringComparison.Ordinal)));
    }

    public static async Task<MemoryUse> AfterCollectionAsync(ServerProcess server)
    {
        var runtime = new EventPipeProvider(
            "Microsoft-Windows-DotNETRuntime", EventLevel.Informational, HeapCollectKeyword);
        using (var trace = new DiagnosticsClient(server.Process.Id).StartEventPipeSession(runtime, false, 1))
        {
            await Task.WhenAll(trace.EventStream.CopyToAsync(Stream.Null), trace.StopAsync(CancellationToken.None));
        }

        return await ReadAsync(server);
    }

    public override string ToString() => $"heap {Heap:F1} MiB, resident {Resident:F0} MiB, {Series} series";
}
