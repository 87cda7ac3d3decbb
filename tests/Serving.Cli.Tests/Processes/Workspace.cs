using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Serving.Cli.Tests.Processes;

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Output)!;

    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
}

/// <summary>An empty folder in which the real program is run, as a user would run it.</summary>
internal sealed class Workspace : IDisposable
{
    // A job has a low priority, so it may get little time until other tests have ended.
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly TemporaryFolder folder = new();

    /// <summary>The program, for a command of <see cref="ShellAsync"/>.</summary>
    public static string Program => $"'{Host}' '{typeof(ServingCommand).Assembly.Location}'";

    private static string Host => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>The value of SERVING_ADMIN_TOKEN, if it is to have one.</summary>
    public string? AdminToken { get; init; }

    /// <summary>Further variables, for processes of their own.</summary>
    public Dictionary<string, string> Variables { get; } = [];

    /// <summary>A command, with its arguments, through which <see cref="Start(string)"/> runs the program.</summary>
    public string[] Launcher { get; set; } = [];

    public string Home => folder.PathOf(".serving");

    public string PathOf(string name) => folder.PathOf(name);

    public string Write(string name, string content) => folder.Write(name, content);

    /// <summary>Trains a small forest on the demo's data, as the next version of <c>churn</c>.</summary>
    public Task<Outcome> TrainAsync(string flags = "")
    {
        File.Copy(RepositoryFiles.PathOf("models/synthetic-churn.csv"), PathOf("churn.csv"), overwrite: true);
        return SucceedAsync($"train churn.csv --target churn --name churn --set trees=10 --no-reports {flags}");
    }

    /// <param name="input">Standard input, which only a process of its own can be given.</param>
    public async Task<Outcome> SucceedAsync(string arguments, string? input = null)
    {
        var outcome = await (input is null ? RunAsync(arguments) : FinishAsync(Start(arguments), input));
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        return outcome;
    }

    /// <summary>Requires a plain message that names the cause, and a failing exit code.</summary>
    public async Task FailAsync(string arguments, string cause, int exitCode = 1)
    {
        var outcome = await RunAsync(arguments);
        Assert.Contains(cause, outcome.Error);
        Assert.DoesNotContain("   at ", outcome.Error);
        Assert.DoesNotContain("Exception", outcome.Error);
        Assert.Equal(exitCode, outcome.ExitCode);
    }

    public Task<Outcome> RunAsync(string arguments) => InProcess.RunAsync(folder.Root, Words(arguments));

    public Task<Outcome> ShellAsync(string command) => FinishAsync(Start("bash", ["-c", command]), input: "");

    public Process Start(string arguments)
    {
        string[] command = [.. Launcher, Host, typeof(ServingCommand).Assembly.Location, .. Words(arguments)];
        return Start(command[0], command[1..]);
    }

    public void Dispose() => folder.Dispose();

    private static string[] Words(string arguments) => arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private Process Start(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove("SERVING_HOME");
        start.Environment["SERVING_ADMIN_TOKEN"] = AdminToken;

        // A culture with decimal commas, which nothing may depend on.
        start.Environment["LANG"] = "de_DE.UTF-8";

        // These processes end before optimising their code again would repay its cost.
        start.Environment["DOTNET_TieredPGO"] = "0";
        start.Environment["DOTNET_TC_CallCountThreshold"] = "FFFF";
        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    private static async Task<Outcome> FinishAsync(Process started, string input)
    {
        using var process = started;
        try
        {
            var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.StandardInput.WriteAsync(input);
            process.StandardInput.Close();
            await process.WaitForExitAsync().WaitAsync(Patience);
            return new Outcome(process.ExitCode, await output, await error);
        }
        finally
        {
            process.Kill();
        }
    }
}
