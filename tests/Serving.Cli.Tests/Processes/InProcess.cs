using System.Globalization;
using System.Text;
using Serving.Cli.Output;

// Most tests wait, for a child process or for their turn in this one.
[assembly: Xunit.v3.Parallelization(MaxThreads = 8)]

namespace Serving.Cli.Tests.Processes;

/// <summary>
/// Runs the program's entry point in the tests' own process, which saves compiling it for each command. Commands take
/// turns, since a process has one working folder.
/// </summary>
internal static class InProcess
{
    private static readonly SemaphoreSlim Turn = new(1);

    static InProcess()
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        Environment.SetEnvironmentVariable("SERVING_HOME", null);
        Environment.SetEnvironmentVariable("SERVING_ADMIN_TOKEN", null);
        Environment.SetEnvironmentVariable("SERVING_DEBUG", null);
    }

    public static async Task<Outcome> RunAsync(string folder, string[] arguments)
    {
        var bytes = new MemoryStream();
        var (output, error) = (new StringWriter(), new StringWriter());
        var streams = new StandardStreams(output, () => bytes, TextWriter.Synchronized(error));
        await Turn.WaitAsync();
        var earlier = Environment.CurrentDirectory;
        try
        {
            using var patience = new CancellationTokenSource(Workspace.Patience);
            Environment.CurrentDirectory = folder;
            var exitCode = await Task.Run(() => new ServingCommand().RunAsync(arguments, streams, patience.Token));
            return new Outcome(exitCode, output + Encoding.UTF8.GetString(bytes.ToArray()), error.ToString());
        }
        finally
        {
            Environment.CurrentDirectory = earlier;
            Turn.Release();
        }
    }
}
