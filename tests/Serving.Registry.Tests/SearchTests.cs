namespace Serving.Registry.Tests;

public sealed class SearchTests : RegistryTest
{
    private static readonly CancellationToken None = CancellationToken.None;

    [Theory]
    [InlineData("", "d c b a")]
    [InlineData("metrics.auc > 0.7", "b")]
    [InlineData("metric.auc>=.7 AND metrics.auc<9e-1", "a")]
    [InlineData("metrics.auc != 0.7", "b")]
    [InlineData("metrics.`val.loss at 1` = -2", "a")]
    [InlineData("params.depth != '2'", "b")]
    [InlineData("parameters.\"depth\" = \"2\" and attributes.status = 'RUNNING'", "a")]
    [InlineData("tags.mlflow.user = 'o''neil and co'", "b")]
    [InlineData("tags.team LIKE 'É%'", "a")]
    [InlineData("tags.team like 'R_SK'", "")]
    [InlineData("tags.team ILIKE 'é%'", "c a")]
    [InlineData("tags.team = \"x' OR 1=1 --\"", "")]
    [InlineData("tags.team IS NULL", "d")]
    [InlineData("tags.`team` is  not  null AND params.depth IS NULL", "c")]
    [InlineData("tags.team = 'IS NULL'", "")]
    [InlineData("run_name IN ('a', 'c',)", "c a")]
    [InlineData("tags.mlflow.runName NOT  IN ('a')", "d c b")]
    [InlineData("status != 'RUNNING'", "d")]
    [InlineData("status LIKE 'F_N%'", "d")]
    [InlineData("status LIKE 'f%'", "")]
    [InlineData("status ILIKE 'f%'", "d")]
    [InlineData("start_time > 1000 and created <= 3000", "c b")]
    [InlineData("end_time != 0", "d")]
    [InlineData("start_time < 1e300", "d c b a")]
    [InlineData("dataset.name = 'q2' AND datasets.context = 'eval'", "b")]
    public async Task AFilterFindsItsRunsAndWhatIsAbsentFailsEveryClause(string filter, string expected) =>
        Assert.Equal(expected, await FindRunsAsync(new() { Filter = filter }));

    [Theory]
    [InlineData("metrics.auc", "a b c d")]
    [InlineData("metrics.auc desc", "b a c d")]
    [InlineData("params.depth DESC", "b a d c")]
    [InlineData("end_time ASC", "d c b a")]
    [InlineData("attribute.run_name", "a b c d")]
    public async Task NotANumberAndThenWhatIsAbsentSortLastBothWays(string key, string expected) =>
        Assert.Equal(expected, await FindRunsAsync(new() { OrderBy = [new(key)] }));

    [Theory]
    [InlineData("metrics.auc > '1'", "is a number")]
    [InlineData("metrics.auc LIKE 1", "is a number")]
    [InlineData("params.depth = 2", "is text")]
    [InlineData("params.depth > '2'", "is text")]
    [InlineData("metrics.auc IS NULL", "neither a tag nor a parameter")]
    [InlineData("run_name IS NOT NULL", "neither a tag nor a parameter")]
    [InlineData("tags.team IS NULLAND tags.team IS NULL", "Cannot read")]
    [InlineData("status > 'F'", "takes =")]
    [InlineData("metrics.a > 1 OR metrics.b > 1", "no OR")]
    [InlineData("(metrics.a > 1)", "no parentheses")]
    [InlineData("metrics.a > 1 AND", "Cannot read")]
    [InlineData("metrics.a > 1.2.3", "Cannot read")]
    [InlineData("tags.a = 'open", "Cannot read")]
    [InlineData("colour = 'red'", "Use metrics.KEY")]
    [InlineData("colour.x = 'red'", "not a kind of key")]
    public async Task AFilterThatCannotBeMeantIsRefusedWithTheRule(string filter, string cause)
    {
        var error = await Assert.ThrowsAsync<RegistryException>(() => FindRunsAsync(new() { Filter = filter }));
        Assert.Equal(RegistryFailure.Invalid, error.Kind);
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public Task APatternTooLongForTheDatabaseIsTheCallersMistake() =>
        AFilterThatCannotBeMeantIsRefusedWithTheRule($"tags.team LIKE '{new string('é', 60_000)}'", "at most");

    [Fact]
    public async Task AVersionsNumberMayBeQuoted()
    {
        await RegisterAsync();
        await RegisterAsync();
        var page = await Registry.ModelSearch.FindVersionsAsync(new() { Filter = "version_number = '1'" }, None);
        Assert.Equal(1, page.Items.Single().Number);
    }

    [Fact]
    public async Task PagesFollowOnAndTheLastSaysSo()
    {
        await AddRunsAsync();
        var first = await Registry.Tracker.SearchAsync(new() { Limit = 2 }, ["0", "9", "x"], ViewType.All, None);
        var last = await Registry.Tracker.SearchAsync(new() { Limit = 2, Offset = 2 }, ["0"], ViewType.All, None);
        Assert.Equal(["d", "c", "b", "a"], first.Items.Concat(last.Items).Select(run => run.Name));
        Assert.Equal((true, false), (first.HasMore, last.HasMore));
    }

    [Theory]
    [InlineData("metrics.auc > 0.8", null, null, "b a")]
    [InlineData("metrics.auc > 0.8", "test", null, "b")]
    [InlineData("metrics.auc > 0.8", "test", "other", "")]
    [InlineData("status = 'READY' AND params.depth = '2'", null, null, "a")]
    [InlineData("experiment_id = '0'", null, null, "b a")]
    [InlineData("experiment_id = 0 AND attributes.experiment_id IN ('7', '0')", null, null, "b a")]
    [InlineData("experiment_id != '0'", null, null, "")]
    [InlineData("creation_timestamp_ms > 0 AND artifact_location LIKE '%/models/%'", null, null, "b a")]
    public async Task LoggedModelsAreFoundByTheirMetricsOnADataSet(
        string filter, string? dataset, string? digest, string expected)
    {
        var run = await Registry.Runs.StartAsync("run", "tester");
        foreach (var (name, train, test) in new[] { ("a", 0.99, 0.7), ("b", 0.9, 0.85) })
        {
            var details = new LoggedModelEdit
            {
                Status = LoggedModelStatus.Ready,
                Parameters = Pair("depth", name == "a" ? "2" : "3"),
            };
            var model = await Registry.LoggedModels.CreateAsync(new("0", name, null, run.Id), details);
            Metric On(string set, double value) => new("auc", value) { ModelId = model.Id, Dataset = new(set, "d") };
            await Registry.Runs.LogAsync(run.Id, new() { Metrics = [On("train", train), On("test", test)] });
        }

        var request = new SearchRequest { Filter = filter, OrderBy = [new("metrics.auc DESC", new("test", null))] };
        DatasetKey[] datasets = dataset is null ? [] : [new(dataset, digest)];
        var page = await Registry.LoggedModels.SearchAsync(request, ["0"], datasets);
        Assert.Equal(expected, string.Join(' ', page.Items.Select(model => model.Name)));
    }

    [Theory]
    [InlineData("tag.`mlflow.prompt.is_prompt` != 'true'", "plain tagged")]
    [InlineData("tags.team != 'true'", "tagged")]
    [InlineData("tags.`mlflow.prompt.is_prompt` IS NULL", "plain tagged")]
    [InlineData("name LIKE 'p%'", "plain prompt")]
    public async Task OnlyThePromptTagMayBeAbsentAndStillDiffer(string filter, string expected)
    {
        await Registry.Catalogue.CreateAsync("tagged", new(null, TagEdit.Setting(Pair("team", "risk"))), None);
        await Registry.Catalogue.CreateAsync(
            "prompt", new(null, TagEdit.Setting(Pair("mlflow.prompt.is_prompt", "true"))), None);
        await Registry.Catalogue.CreateAsync("plain", new(null, TagEdit.None), None);

        var page = await Registry.ModelSearch.FindModelsAsync(new() { Filter = filter }, None);

        Assert.Equal(expected, string.Join(' ', page.Items.Select(model => model.Name)));
    }

    private static Dictionary<string, string> Pair(string key, string value) => new() { [key] = value };

    private async Task<string> FindRunsAsync(SearchRequest request)
    {
        await AddRunsAsync();
        var page = await Registry.Tracker.SearchAsync(request, ["0"], ViewType.ActiveOnly, None);
        return string.Join(' ', page.Items.Select(run => run.Name));
    }

    private async Task AddRunsAsync()
    {
        await AddAsync("a", 1, new()
        {
            Metrics = [new("auc", 0.95), new("auc", 0.7, Step: 1), new("val.loss at 1", -2)],
            Parameters = Pair("depth", "2"),
            Tags = Pair("team", "Équipe"),
            Inputs = [new("q1", "1", "", Context: "eval")],
        });
        await AddAsync("b", 2, new()
        {
            Metrics = [new("auc", 0.9)],
            Parameters = Pair("depth", "4"),
            Tags = new Dictionary<string, string> { ["team"] = "risk", ["mlflow.user"] = "o'neil and co" },
            Inputs = [new("q1", "1", ""), new("q2", "2", "", Context: "eval")],
        });
        await AddAsync("c", 3, new() { Metrics = [new("auc", double.NaN)], Tags = Pair("team", "équipe") });
        await Registry.Runs.FinishAsync(await AddAsync("d", 4, new()));
    }

    private async Task<string> AddAsync(string name, int second, RunLog log)
    {
        var run = await Registry.Runs.StartAsync(name, "tester", startedAt: DateTimeOffset.FromUnixTimeSeconds(second));
        return (await Registry.Runs.LogAsync(run.Id, log)).Id;
    }
}
