using System.Globalization;
using Serving.Registry;
using Serving.Tables;
using Serving.Training;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests.Promotion;

public sealed class DriftTests
{
    private const string DriftPath = "/admin/models/price/drift";
    private const string ReferencePath = "/admin/models/price/versions/1/reference";
    private const string Predict = "/v1/models/price/predict";

    [Fact]
    public async Task AVersionThatIsGivenAReferenceReportsDriftByApiAndInMetrics()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.Staging);
        Assert.Equal("no_reference", (string?)(await host.GetAsync(DriftPath)).Json["status"]);
        (await host.PutAsync(ReferencePath, Sizes(3, 0))).AssertProblem(400, "at least 50");
        Assert.Equal(1, (await host.PutAsync(ReferencePath, Sizes(1000, 0))).Version);

        await host.PostAsync(Predict, Sizes(199, 5000));
        Assert.Contains("199 rows, too few", (string)(await host.GetAsync(DriftPath)).Json["message"]!);
        Assert.DoesNotContain(await host.MetricsAsync(), line => line.Contains("drift_psi"));
        await host.Grpc.ScoreAsync(PriceRequest(5000));

        var report = (await host.GetAsync(DriftPath)).Json;
        Assert.Equal(("drifted", 200), ((string?)report["status"], (int)report["rows"]!));
        Assert.Contains(
            """serving_drift_level{model="price",version="1",stage="Production",kind="input",column="size"} 2""",
            await host.MetricsAsync());
        await host.PromoteAsync(2);
        Assert.DoesNotContain(await host.MetricsAsync(), line => line.Contains("serving_drift"));
    }

    [Fact]
    public async Task TheRowsOfARefusedRequestCountToo()
    {
        await using var host = await ServeAsync(Stage.Production);
        await host.PutAsync(ReferencePath, Sizes(200, 0));
        await host.PostAsync(Predict, Sizes(200, 0));
        Assert.Equal("stable", (string?)(await host.GetAsync(DriftPath)).Json["status"]);

        (await host.PostAsync(Predict, Csv("size", Enumerable.Repeat("big", 200)))).AssertProblem(400, "not a number");

        var report = (await host.GetAsync(DriftPath)).Json;
        Assert.Equal(("drifted", 0.5), ((string?)report["status"], (double)report["inputs"]![0]!["missing_rate"]!));
    }

    [Fact]
    public async Task HeldOutHousesAreStableAndEachColumnScaledByHalfAgainIsFlagged()
    {
        var lines = await File.ReadAllLinesAsync(SharedFiles.Find("data/housing.csv"));
        var (header, rows) = (lines[0].Split(','), lines[1..]);
        new Random(1).Shuffle(rows);
        var table = TableFile.Read(System.Text.Encoding.UTF8.GetBytes(Csv(lines[0], rows[2000..])), new());
        var options = new TrainingOptions { Target = "median_house_value", Algorithm = Algorithm.Tree };
        await using var host = await ServeAsync();
        var model = Trainer.Train(table, options with { Reports = false }).Model;
        await host.PromoteAsync(await host.AddVersionAsync("price", model));

        await host.PostAsync(Predict, Csv(lines[0], rows[..2000]));

        Assert.Equal("stable", (string?)(await host.GetAsync(DriftPath)).Json["status"]);
        foreach (var field in model.Schema.Fields.Where(field => field.Categories.IsEmpty))
        {
            var version = await host.AddVersionAsync("price", model);
            var scaled = rows[..2000].Select(row => Scale(row, Array.IndexOf(header, field.Name)));
            await host.PostAsync($"{Predict}?version={version}", Csv(lines[0], scaled));
            var inputs = (await host.GetAsync($"{DriftPath}?version={version}")).Json["inputs"]!.AsArray();
            var flagged = Assert.Single(inputs, input => (string?)input!["status"] != "stable")!;
            Assert.Equal((field.Name, "drifted"), ((string?)flagged["name"], (string?)flagged["status"]));
        }
    }

    private static string Csv(string header, IEnumerable<string> rows) => string.Join('\n', rows.Prepend(header));

    private static string Sizes(int count, int from) =>
        Csv("size", Enumerable.Range(from, count).Select(size => $"{size}"));

    private static string Scale(string row, int column)
    {
        var cells = row.Split(',');
        if (double.TryParse(cells[column], CultureInfo.InvariantCulture, out var value))
        {
            cells[column] = (1.5 * value).ToString(CultureInfo.InvariantCulture);
        }

        return string.Join(',', cells);
    }
}
