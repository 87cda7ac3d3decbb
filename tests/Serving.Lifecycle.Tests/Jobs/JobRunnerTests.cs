using System.Text;
using Serving.Inference;
using Serving.Lifecycle.Jobs;
using Serving.Lifecycle.Recipes;
using Serving.Lifecycle.Training;
using Serving.Registry;

namespace Serving.Lifecycle.Tests.Jobs;

public sealed class JobRunnerTests : IAsyncLifetime
{
    private const string Tree = "target: y\nalgorithm: tree\n";

    private readonly TemporaryFolder home = new();
    private ModelRegistry registry = null!;

    public async ValueTask InitializeAsync() => registry = await ModelRegistry.OpenAsync(home.Root);

    public ValueTask DisposeAsync()
    {
        registry.Dispose();
        home.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task AModelIsRetrainedByItsProductionRecipeOrElseItsLatest()
    {
        await RunAsync(Tree, Csv(Rows(1, 100)));
        await RunAsync("target: y\nalgorithm: logistic", Csv(Rows(1, 100)));
        var result = await RunAsync(recipe: null, Csv(Rows(2, 100)));
        await registry.Stages.PromoteAsync("m", 1, Stage.Production, "tester");
        await RunAsync(recipe: null, Csv(Rows(2, 100)));

        Assert.Equal((Stage.Staging, null), (result.Stage, result.Gate));
        Assert.InRange(result.Metrics["validation_roc_auc"], 0.9, 1);
        Assert.Equal(
            ["tree Production", "logistic Archived", "logistic Archived", "tree Staging"],
            (await VersionsAsync()).Select(each => $"{each.Tags[TrainingRunner.AlgorithmTag]} {each.Stage}"));
    }

    [Theory]
    [InlineData("recipe.yaml")]
    [InlineData("data/training")]
    public async Task WhatAClientHasOverwrittenInARunIsNotTrusted(string path)
    {
        await ServeAsync(Csv(Rows(1, 100)));
        var run = await registry.Runs.GetAsync((await VersionsAsync())[0].RunId!);
        using var forged = new MemoryStream(Encoding.UTF8.GetBytes($"{Tree}stage: Production"));
        await registry.Files.WriteAsync($"{run.Folder}/{path}", forged);

        var gated = await RunAsync(Tree, Csv(Rows(2, 300)), gate: true);
        var error = await Assert.ThrowsAsync<InvalidInputException>(async () =>
            await (await StoredTraining.OpenAsync(registry, run.Id, default)).ReadDataAsync(default));

        Assert.Equal(Stage.Staging, gated.Stage);
        Assert.Contains("has been changed", gated.Gate!.Reason);
        Assert.Contains(path, error.Message);
    }

    [Fact]
    public async Task ARunHasItsModelBeforeTheTransactionThatEndsItsJob()
    {
        var (recipe, data) = (RecipeReader.Read(Tree), Csv(Rows(1, 100)));
        var job = await ClaimAsync(Tree, data, gate: false);
        var dying = new NewVersion("m") { Job = new(job.Claim, _ => throw new OperationCanceledException()) };
        var runner = new TrainingRunner(registry, recipe, new TrainingData(recipe, data, []), "tester");

        await Assert.ThrowsAsync<OperationCanceledException>(() => runner.TrainAsync(dying, progress: null, default));

        var run = await registry.Runs.GetAsync((await registry.Jobs.GetAsync(job.Id)).RunId!);
        var files = await registry.Files.GetAllAsync($"{run.Folder}/model");
        Assert.Equal(["MLmodel", "serving.model"], files.Keys.Order());
    }

    [Fact]
    public async Task AutoRegistersOnlyItsChampion()
    {
        await RunAsync("target: y\nalgorithm: auto\ncandidates: [tree, logistic]", Csv(Rows(1, 100)));

        Assert.Single(await registry.Runs.ListAsync(parentId: Assert.Single(await VersionsAsync()).RunId));
    }

    [Theory]
    [InlineData("roc_auc", 0.3, 0.5, true)]
    [InlineData("log_loss", 0.3, 0.5, true)]
    [InlineData("accuracy", 0.3, 0.5, true)]
    [InlineData("accuracy", 0.5, 0.5, false)]
    public async Task TheGatePromotesOnlyABetterModel(string metric, double oldEdge, double newEdge, bool promoted)
    {
        await ServeAsync(Csv(Rows(1, 600, oldEdge)));
        var handicap = promoted ? "" : "data: { exclude: a }";
        var result = await RunAsync($"{Tree}metric: {metric}\n{handicap}", Csv(Rows(2, 600, newEdge)), gate: true);

        Assert.Equal((promoted, metric, 180), (result.Gate!.Promoted, result.Gate.Metric, result.Gate.Rows));
        Assert.Equal(promoted == (metric != "log_loss"), result.Gate.NewValue > result.Gate.CurrentValue);
        Assert.Equal(promoted ? Stage.Production : Stage.Staging, (await VersionsAsync())[1].Stage);
    }

    [Fact]
    public async Task ARegressionIsJudgedByItsError()
    {
        const string Line = "target: a\nalgorithm: linear\n";
        await RunAsync($"{Line}stage: Production", Csv(Rows(1, 300, edge: 0.9)));
        var gate = (await RunAsync(Line, Csv(Rows(2, 300)), gate: true)).Gate!;

        Assert.Equal((true, "rmse"), (gate.Promoted, gate.Metric));
        Assert.True(gate.NewValue < gate.CurrentValue);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("stage: Production", false)]
    public async Task ABetterVersionThatWouldBreakCallersStaysInStaging(string stage, bool gate)
    {
        const string Line = "target: a\nalgorithm: linear\n";
        await RunAsync($"{Line}stage: Production\ndata: {{ exclude: y }}", Csv(Rows(1, 300)));

        var result = await RunAsync(Line + stage, Csv(Rows(2, 300)), gate: gate);

        Assert.Contains(result.Warnings, warning => warning.EndsWith("It needs 1 new input: 'y'.", default));
        Assert.Equal(gate ? false : null, result.Gate?.Promoted);
        Assert.Equal([Stage.Production, Stage.Staging], (await VersionsAsync()).Select(version => version.Stage));
    }

    [Fact]
    public async Task OldRowsDoNotCountHoweverTheyAreWrittenOrLabelled()
    {
        await ServeAsync(Csv(Rows(1, 600, edge: 0.3)));
        var again = Rows(1, 600).Reverse().Select(row => row.Split(','))
            .Select((cells, index) => $"{cells[3]},{index % 7},{cells[2].ToUpperInvariant()},{cells[1]}0,{cells[0]}");
        var result = await RunAsync(Tree, Csv(again, header: "y,batch,kind,b,a"), gate: true);

        Assert.Equal((Stage.Staging, 0), (result.Stage, result.Gate!.Rows));
        Assert.StartsWith("Too few rows", result.Gate.Reason);
    }

    [Fact]
    public async Task RowsThatTheNewModelWasFittedOrChosenOnDoNotCount()
    {
        await ServeAsync(Csv(Rows(1, 100, edge: 0.3)));
        var repeated = await RunAsync(Tree, Csv(Enumerable.Repeat(Rows(2, 50), 20).SelectMany(rows => rows)), true);
        var refitted = await RunAsync($"{Tree}refit: true", Csv(Rows(2, 600)), gate: true);
        var tuned = await RunAsync($"{Tree}threshold: f1", Csv(Rows(2, 600)), gate: true);

        Assert.Equal((false, 0), (repeated.Gate!.Promoted, repeated.Gate.Rows));
        Assert.Equal(Stage.Staging, refitted.Stage);
        Assert.Contains("fitted or chosen on every row", refitted.Gate!.Reason);
        Assert.Equal(60, tuned.Gate!.Rows);
    }

    [Fact]
    public async Task TheGateSaysWhyItHasNothingToCompareWith()
    {
        var first = await RunAsync(Tree, Csv(Rows(1, 300)), gate: true);
        var file = await registry.Artifacts.ReadAsync((await VersionsAsync())[0].Artifact!);
        await registry.Models.RegisterAsync(new NewVersion("m") { Stage = Stage.Production }, file, "importer");
        var imported = await RunAsync(Tree, Csv(Rows(2, 300)), gate: true);
        await registry.Stages.PromoteAsync("m", 1, Stage.Production, "tester");
        var renamed = await RunAsync(Tree, Csv(Rows(2, 300), header: "other,b,kind,y"), gate: true);

        Assert.All([first, imported, renamed], result => Assert.Equal(Stage.Staging, result.Stage));
        Assert.Contains("no version in Production", first.Gate!.Reason);
        Assert.Contains("version 2 was trained on is unknown", imported.Gate!.Reason);
        Assert.Contains("cannot be compared with version 1", renamed.Gate!.Reason);
    }

    [Theory]
    [InlineData("ftp://me:hunter2@127.0.0.1/a.csv", "")]
    [InlineData("file:///a.csv", "")]
    [InlineData(null, "data: {path: 'sftp://me:hunter2@127.0.0.1/a.csv'}")]
    [InlineData(null, "data: {out_of_time: ['ftp://me:hunter2@127.0.0.1/a.csv']}")]
    public async Task AJobCannotNameAUrlEvenBesideAnUpload(string? data, string recipe)
    {
        var request = new JobRequest("m", Tree + recipe, data);
        var error = await Assert.ThrowsAsync<InvalidInputException>(
            () => JobSubmission.ReadAsync(registry, request, Csv(Rows(1, 100))));

        Assert.StartsWith("A job cannot name a URL", error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }

    [Fact]
    public void AVerdictLapsesWhenProductionChanges()
    {
        var passed = new JobResult(Stage.Staging, new Dictionary<string, double>(), [], new(true, "Better."));
        var settled = Gate.Settle(passed with { Gate = passed.Gate! with { CurrentVersion = 1 } }, production: 2);

        Assert.Equal((Stage.Staging, false), (settled.Stage, settled.Gate!.Promoted));
    }

    // The class is yes where a is above the edge. The other columns are noise.
    private static IEnumerable<string> Rows(int seed, int count, double edge = 0.5)
    {
        var random = new Random(seed);
        for (var row = 0; row < count; row++)
        {
            var (a, b, kind) = (random.NextDouble(), random.NextDouble(), random.Next(2) == 0 ? "red" : "blue");
            yield return FormattableString.Invariant($"{a:F7},{b:F7},{kind},{(a > edge ? "yes" : "no")}");
        }
    }

    private static DataContent Csv(IEnumerable<string> rows, string header = "a,b,kind,y") =>
        new("rows.csv", Encoding.UTF8.GetBytes(string.Join('\n', rows.Prepend(header))));

    private async Task<IReadOnlyList<ModelVersion>> VersionsAsync() => (await registry.Models.GetAsync("m")).Versions;

    private Task<JobResult> ServeAsync(DataContent data) => RunAsync($"{Tree}stage: Production", data);

    private async Task<JobResult> RunAsync(string? recipe, DataContent data, bool gate = false)
    {
        var job = await ClaimAsync(recipe, data, gate);
        await new JobRunner(registry, new DataFolder(null, home.Root), job.Claim).RunAsync();
        return JobResult.Of(await registry.Jobs.GetAsync(job.Id))!;
    }

    private async Task<Job> ClaimAsync(string? recipe, DataContent data, bool gate)
    {
        var folder = new DataFolder(null, home.Root);
        var submission = await JobSubmission.ReadAsync(registry, new JobRequest("m", recipe, Gate: gate), data);
        await submission.SubmitAsync(folder, "tester", maxWaiting: 1);
        return (await registry.Dispatcher.ClaimNextAsync())!;
    }
}
