using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Commands;

public sealed class ScoringCommandTests(TrainedHome home) : IClassFixture<TrainedHome>
{
    private const string Mixed = $"""
        id,{TrainedHome.Header}
        007,{TrainedHome.Row}
        008,3,89.5,many,monthly,card,true
        009,3,,4,weekly,card,true
        """;

    private readonly Workspace workspace = home.Workspace;

    [Fact]
    public async Task ABadRowKeepsItsPlaceWithItsReason()
    {
        var outcome = await workspace.SucceedAsync("score models:/churn/1 - --keep id --on-error null", Mixed);

        Assert.Collection(
            outcome.Lines,
            line => Assert.Equal("id,prediction,probability(No),probability(Yes),error", line),
            line => Assert.Matches(@"^007,Yes,[0-9.]+,[0-9.]+,$", line),
            line => Assert.Matches("^008,,,,.*'many' is not a number", line),
            line => Assert.Matches(@"^009,(Yes|No),[0-9.]+,[0-9.]+,$", line));
        Assert.Contains("'weekly'", outcome.Error);
        Assert.Contains("No prediction for 1 row", outcome.Error);
    }

    [Fact]
    public async Task ScoresCanBeJson()
    {
        workspace.Write("mixed.csv", Mixed);

        var outcome = await workspace.SucceedAsync("score models:/churn/1 mixed.csv --keep id --on-error null --json");

        var rows = outcome.Json.AsArray();
        Assert.Equal(["007", "008", "009"], rows.Select(row => (string?)row!["kept"]!["id"]));
        Assert.InRange((double)rows[0]!["probabilities"]!["Yes"]!, 0.5, 1);
        Assert.Contains("'many'", (string?)rows[1]!["error"]);
    }

    [Fact]
    public async Task ContributionsAddUpToTheRawScoreInCsvAndJson()
    {
        const string command = "score models:/churn/1 - --explain --on-error null";

        var csv = await workspace.SucceedAsync(command, Mixed);
        var json = (await workspace.SucceedAsync($"{command} --json", Mixed)).Json;

        var inputs = TrainedHome.Header.Split(',');
        var columns = string.Join(',', inputs.Select(name => $"contribution({name})"));
        Assert.Equal($"prediction,probability(No),probability(Yes),{columns},base_value,raw_score,error", csv.Lines[0]);
        Assert.StartsWith(",,,,,,,,,,,\"Row 2", csv.Lines[2]);
        Assert.Contains("of 'Yes' are exact", csv.Error);
        double[] cells = [.. csv.Lines[1].Split(',')[3..^1].Select(cell => double.Parse(cell, provider: null))];
        Assert.Equal(cells[^1], cells[..^1].Sum(), 1e-6);
        var explanation = json[0]!["explanation"]!;
        var contributions = inputs.Select(name => (double)explanation["contributions"]![name]!);
        Assert.Equal(cells, contributions.Append((double)explanation["base"]!).Append((double)explanation["score"]!));
        Assert.Null(json[1]!["explanation"]);
    }

    [Fact]
    public async Task ALongFileIsScoredInOrder()
    {
        var rows = Enumerable.Range(0, 40_000).Select(row => $"{row},{row % 70},89.5,4,monthly,card,true\n");
        workspace.Write("long.csv", $"id,{TrainedHome.Header}\n{string.Concat(rows)}");

        await workspace.SucceedAsync("score models:/churn/Production long.csv --keep id --output long-scores.csv");

        var lines = (await File.ReadAllLinesAsync(workspace.PathOf("long-scores.csv")))[1..];
        var scores = lines.Take(70).Select(line => line.Split(',', 2)[1]).ToList();
        Assert.True(scores.Distinct().Count() > 1);
        Assert.Equal(Enumerable.Range(0, 40_000).Select(row => $"{row},{scores[row % 70]}"), lines);
    }

    [Fact]
    public async Task AnExportToPmmlScoresAsTheVersionDoes()
    {
        await workspace.SucceedAsync("export models:/churn/1 --output churn.pmml");

        var exported = await workspace.SucceedAsync("score churn.pmml churn.csv");
        Assert.Equal((await workspace.SucceedAsync("score models:/churn/1 churn.csv")).Lines, exported.Lines);
    }

    [Fact]
    public async Task BenchNamesTheEngineForEachBatchSize()
    {
        var outcome = await workspace.SucceedAsync("bench models:/churn/1 churn.csv --json");

        var timings = outcome.Json["timings"]!.AsArray();
        Assert.Equal([1, 16, 256, 16_384], timings.Select(timing => (int)timing!["batch_size"]!).Distinct());
        Assert.Equal(
            ["one row", "sweep", "sweep", "sweep"], timings.Take(4).Select(timing => (string?)timing!["engine"]));
        Assert.All(timings, timing => Assert.True((double)timing!["microseconds_per_row"]! > 0));
    }
}
