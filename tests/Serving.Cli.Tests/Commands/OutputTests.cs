using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Commands;

public sealed class OutputTests(TrainedHome home) : IClassFixture<TrainedHome>
{
    private const string OneRow = $"{TrainedHome.Header}\n{TrainedHome.Row}\n";

    private static readonly string Score = $"{Workspace.Program} score models:/churn/1";

    private readonly Workspace workspace = home.Workspace;

    [Fact]
    public async Task AnInputIsNotOverwrittenThroughALinkedFolder()
    {
        var input = workspace.Write("precious.csv", OneRow);
        Directory.CreateSymbolicLink(workspace.PathOf("link"), ".");

        await workspace.FailAsync("score models:/churn/1 precious.csv --output link/precious.csv", "also an input");

        Assert.Equal(OneRow, await File.ReadAllTextAsync(input));
    }

    [Theory]
    [InlineData("scores.parquet", true)]
    [InlineData("scores.csv", false)]
    public async Task CsvUnderAnotherFormatsNameIsWarnedOf(string name, bool warns)
    {
        var outcome = await workspace.ShellAsync($"{Score} churn.csv --output {name}");

        Assert.Equal(warns, outcome.Error.Contains("is CSV, despite its name"));
    }

    [Fact]
    public async Task StandardOutputByNameKeepsWhatTheShellAppendsTo()
    {
        var log = workspace.Write("log", "earlier\n");

        await workspace.ShellAsync($"{Score} churn.csv --output /dev/stdout >> log");

        Assert.StartsWith("earlier\nprediction,", await File.ReadAllTextAsync(log));
    }

    [Theory]
    [InlineData("score absent.model churn.csv", 1)]
    [InlineData("trian", 2)]
    public async Task TheProcessEndsWithTheCommandsExitCode(string arguments, int exitCode)
    {
        var outcome = await workspace.ShellAsync($"{Workspace.Program} {arguments}");

        Assert.Equal((exitCode, ""), (outcome.ExitCode, outcome.Output));
        Assert.StartsWith("error: ", outcome.Error);
    }

    [Fact]
    public async Task NumbersHaveAPointWhateverTheUsersCulture()
    {
        var outcome = await workspace.SucceedAsync(
            "train - --target churn --name churn --algorithm tree --threshold 0.25 --no-reports --home other",
            await File.ReadAllTextAsync(workspace.PathOf("churn.csv")));

        Assert.Contains("from a probability of 0.25.", outcome.Output);
        Assert.Matches(@"roc_auc +0\.\d+", outcome.Output);
    }

    [Fact]
    public async Task AnEmptyNameIsReported()
    {
        var outcome = await workspace.ShellAsync($"{Score} churn.csv --output ''");

        Assert.Equal("error: The output file's name is empty.", outcome.Error.Trim());
    }

    [Fact]
    public async Task ScoringEndsQuietlyWhenItsReaderDoes()
    {
        var endless = $"(echo {TrainedHome.Header}; yes {TrainedHome.Row} 2> /dev/null)";

        var outcome = await workspace.ShellAsync(
            $"{endless} | timeout 100 {Score} - | head -1; echo ${{PIPESTATUS[1]}}");

        Assert.Equal(["prediction,probability(No),probability(Yes)", "141"], outcome.Lines);
        Assert.Empty(outcome.Error);
    }

    [Fact]
    public async Task ACommandThatWaitsForInputSaysHowToStopItAndLeavesNoFile()
    {
        string[] Written() => Directory.GetFiles(workspace.PathOf(""), "waiting.csv*");
        using var patience = new CancellationTokenSource(Workspace.Patience);
        using var process = workspace.Start("score models:/churn/1 - --output waiting.csv");
        while (Written().Length == 0)
        {
            await Task.Delay(50, patience.Token);
        }

        await workspace.ShellAsync($"kill -INT {process.Id}");
        Assert.Contains("Ctrl+C again", await process.StandardError.ReadLineAsync(patience.Token));
        await workspace.ShellAsync($"kill -INT {process.Id}");
        await process.WaitForExitAsync(patience.Token);

        Assert.Equal(130, process.ExitCode);
        Assert.Empty(Written());
    }
}
