using Serving.Tests;

namespace Serving.Benchmarks.Wire;

/// <summary>
/// A published <c>serving</c> beside its yardsticks, in turns. Servers and clients share this machine's cores. A
/// wrong reply ends the run.
/// </summary>
internal sealed class WireBenchmark : IDisposable
{
    private static readonly Dictionary<string, Func<WireBenchmark, Task>> Parts = new()
    {
        ["http"] = OneRowOverHttp.RunAsync,
        ["drift"] = OneRowOverHttp.RunDriftAsync,
        ["grpc"] = BatchesOverGrpc.RunAsync,
        ["latency"] = LatencyUnderLoad.RunAsync,
        ["start"] = StartToFirstAnswer.RunAsync,
    };

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("serving-");
    private readonly string serving;
    private readonly Lazy<string> emptyServer;

    private WireBenchmark(string serving)
    {
        this.serving = Path.GetFullPath(serving);
        emptyServer = new(PublishEmptyServer);
    }

    public static async Task<int> RunAsync(string[] arguments)
    {
        var parts = arguments switch
        {
            [_] => [.. Parts.Values],
            [_, "--only", var name] when Parts.TryGetValue(name, out var part) => [part],
            _ => Array.Empty<Func<WireBenchmark, Task>>(),
        };
        if (parts is [] || !File.Exists(arguments[0]))
        {
            Console.Error.WriteLine($"usage: wire PATH_OF_PUBLISHED_SERVING [--only {string.Join('|', Parts.Keys)}]");
            return 2;
        }

        Console.WriteLine($"{Environment.ProcessorCount} cores. Each figure is a median, then its lowest and highest.");
        using var benchmark = new WireBenchmark(arguments[0]);
        foreach (var part in parts)
        {
            await part(benchmark);
        }

        return 0;
    }

    public string NewPath() => Path.Combine(scratch.FullName, Path.GetRandomFileName());

    public ServerProcess StartServing(string home, params string[] flags) => new(
        serving, (port, grpc) => ["serve", "--home", home, "--port", $"{port}", "--grpc-port", $"{grpc}", .. flags]);

    public ServerProcess StartEmptyServer() => new(emptyServer.Value, (port, _) => [$"{port}"]);

    public void Dispose() => scratch.Delete(recursive: true);

    private string PublishEmptyServer()
    {
        var folder = NewPath();
        Programs.Run("dotnet", "publish", RepositoryFiles.PathOf("tests/Serving.EmptyServer"), "--output", folder);
        return Path.Combine(folder, "Serving.EmptyServer");
    }
}
