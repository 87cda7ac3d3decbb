using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

/// <summary>What the tests of faults share. SERVING_LONG_TESTS=1 runs their long forms.</summary>
public abstract class FaultScenario : IDisposable
{
    private protected const string Token = "fault-tests-admin-token";

    private protected Workspace Workspace { get; } = new() { AdminToken = Token };

    public void Dispose()
    {
        Workspace.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static void Report(string figures) => TestContext.Current.TestOutputHelper!.WriteLine(figures);

    private protected static async Task EventuallyAsync(Func<Task<bool>> condition)
    {
        using var patience = new CancellationTokenSource(Workspace.Patience);
        while (!await condition())
        {
            await Task.Delay(50, patience.Token);
        }
    }

    /// <summary>Kills the server, and requires that it had nothing to report.</summary>
    private protected static async Task RequireNoLogAsync(ServerProcess server)
    {
        // Kestrel's warning of a slow heartbeat only says that the machine is busy.
        var lines = (await LogOfAsync(server)).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.All(lines, line => Assert.True(line.Contains("the heartbeat has been running"), line));
    }

    /// <summary>Kills the server, and gives what it logged.</summary>
    private protected static Task<string> LogOfAsync(ServerProcess server)
    {
        server.Process.Kill();
        return server.Log;
    }

    private protected async Task<ServerProcess> StartAsync(string flags = "")
    {
        var server = await ServerProcess.StartAsync(Workspace, flags);
        server.Http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        server.Http.Timeout = Workspace.Patience;
        return server;
    }

    private protected async Task ImportAsync(string model, int factor, string stage)
    {
        await File.WriteAllBytesAsync(Workspace.PathOf("price.model"), PriceModel.File(factor));
        await Workspace.SucceedAsync($"import price.model --name {model} --stage {stage}");
    }
}
