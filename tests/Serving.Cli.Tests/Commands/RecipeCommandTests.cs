using System.IO.Compression;
using Serving.Cli.Tests.Processes;
using Serving.Lifecycle.Recipes;

namespace Serving.Cli.Tests.Commands;

public sealed class RecipeCommandTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task AutoRegistersTwoVersionsAndARunRebuildsItsModelWithoutTheFiles()
    {
        var lines = await File.ReadAllLinesAsync(RepositoryFiles.PathOf("models/synthetic-churn.csv"));
        await File.WriteAllLinesAsync(workspace.PathOf("churn.csv"), lines[..1000]);
        await File.WriteAllLinesAsync(workspace.PathOf("later.csv"), [lines[0], .. lines[1000..]]);
        workspace.Write("churn.yaml", """
            name: churn
            target: churn
            data: { path: churn.csv, out_of_time: later.csv, exclude: paperless }
            algorithm: auto
            candidates: [tree, logistic, forest]
            search: { trials: 9, folds: 2 }
            threshold: f1
            reports: false
            """);

        var first = (await workspace.SucceedAsync("train --recipe churn.yaml --trials 3 --stage Staging --json")).Json;
        File.Delete(workspace.PathOf("churn.csv"));
        File.Delete(workspace.PathOf("later.csv"));
        var again = (await workspace.SucceedAsync($"train --from-run {first["run_id"]} --json")).Json;

        var versions = (await workspace.SucceedAsync("models churn --json")).Json["versions"]!.AsArray();
        Assert.Equal(
            [("Staging", "champion"), ("None", "challenger"), ("None", null)],
            versions.Select(version => ((string?)version!["stage"], (string?)version["tags"]!["role"])));
        Assert.Equal((string?)versions[0]!["sha256"], (string?)versions[2]!["sha256"]);
        Assert.Equal(501, (int)again["splits"]!["oot1"]!["rows"]!);
        var children = (await workspace.SucceedAsync($"runs --parent {first["run_id"]} --json")).Json.AsArray();
        Assert.Equal((4, 3), (children.Count, children.Count(run => ((string)run!["name"]!).StartsWith('t'))));
        Assert.Equal(3, (await workspace.SucceedAsync("runs --json")).Json.AsArray().Count);
    }

    [Fact]
    public async Task NewDataIsNotEvaluatedOnTheEarlierRunsOutOfTimeFiles()
    {
        var first = (await workspace.TrainAsync("--out-of-time churn.csv --json")).Json;

        var again = (await workspace.SucceedAsync($"train --from-run {first["run_id"]} churn.csv --json")).Json;

        Assert.NotNull(first["splits"]!["oot1"]);
        Assert.Equal(["train", "validation", "test"], again["splits"]!.AsObject().Select(split => split.Key));
    }

    [Fact]
    public async Task ASearchSaysWhatItsBestTrialReached()
    {
        var outcome = await workspace.TrainAsync("--trials 2");

        Assert.Matches(@"(?s)best of 2 trials had roc_auc (0\.\d+), with .*roc_auc +\S+ +\1 ", outcome.Output);
    }

    [Fact]
    public async Task ABundleHoldsTheReportsAndAScriptThatRunsButNoData()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The script is for a POSIX shell.");
        File.Copy(RepositoryFiles.PathOf("models/synthetic-churn.csv"), workspace.PathOf("churn.csv"));
        await workspace.SucceedAsync("train churn.csv --target churn --name churn --algorithm tree");

        await workspace.SucceedAsync("export models:/churn/1 --output churn.zip");
        await ZipFile.ExtractToDirectoryAsync(workspace.PathOf("churn.zip"), workspace.PathOf("my bundle"));
        var scored = await workspace.ShellAsync(
            $"SERVING='dotnet {typeof(ServingCommand).Assembly.Location}' 'my bundle/score.sh' churn.csv");

        Assert.Equal(
            ["recipe.yaml", "report.html", "report.xlsx", "score.sh", "serving.model"],
            Directory.GetFileSystemEntries(workspace.PathOf("my bundle")).Select(Path.GetFileName).Order());
        Assert.Equal(1501, scored.Lines.Length);
        Assert.Equal((await workspace.SucceedAsync("score churn.zip churn.csv")).Lines, scored.Lines);
    }

    [Fact]
    public void EveryExampleRecipeIsRead() => Assert.Equal(
        ["ais", "bank", "churn", "housing", "hr", "titanic"],
        Directory.GetFiles(RepositoryFiles.PathOf("models"), "*.yaml")
            .Select(path => RecipeReader.ReadFile(path).Name).Order());
}
