using Serving.Cli.Tests.Processes;
using Serving.V1;

namespace Serving.Cli.Tests.Hosting;

public sealed class ImportTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task ADoubleThresholdAndACodeWithLeadingZerosHoldOnEveryProtocol()
    {
        workspace.Write("big.txt", new LightGbmSample { Threshold = "1000000001.5" }.Text);
        await workspace.SucceedAsync("import big.txt --name big --stage Production");
        using var server = await ServerProcess.StartAsync(workspace);
        var coded = new LightGbmSample { DecisionType = 1, Infos = "0:1", Pandas = """[["007", "7"]]""" };
        await server.PostAsync("/admin/models/coded/versions?stage=Production", coded.Text);

        var numbers = new Column { Doubles = { 1000000001, 1000000002 } };
        await AssertLeftThenRightAsync(server, "big", "1000000001", "1000000002", numbers);
        await AssertLeftThenRightAsync(server, "coded", "\"007\"", "\"7\"", new() { Texts = { "007", "7" } });
    }

    [Fact]
    public async Task AnImportKeepsItsLabelsItsThresholdAndItsOriginal()
    {
        var sample = new LightGbmSample { Header = "num_tree_per_iteration=1\nobjective=binary sigmoid:1" };
        workspace.Write("model.txt", sample.Text);

        await workspace.SucceedAsync("import model.txt --name churn --labels No,Yes --threshold 0.8");
        await workspace.SucceedAsync("export models:/churn/1 --output copy.txt --original");
        await workspace.SucceedAsync("export models:/churn/1 --output churn.model");

        Assert.Equal(sample.Text, await File.ReadAllTextAsync(workspace.PathOf("copy.txt")));
        workspace.Write("rows.csv", "x\n0\n1\n");
        var scores = await workspace.SucceedAsync("score churn.model rows.csv");
        Assert.Equal(["prediction", "No", "Yes"], scores.Lines.Select(line => line.Split(',')[0]));
    }

    [Fact]
    public async Task ARefusedModelLeavesNoVersionBehind()
    {
        var text = new LightGbmSample { Trees = 2 }.Text;
        var cut = text[..text.IndexOf("Tree=1", StringComparison.Ordinal)];
        workspace.Write("cut.txt", cut);
        using var server = await ServerProcess.StartAsync(workspace);

        await workspace.FailAsync("import cut.txt --name cut", "cut short");
        var refusal = await Record.ExceptionAsync(() => server.PostAsync("/admin/models/cut/versions", cut));

        Assert.Matches("\"status\":400.*cut short", refusal?.Message);
        Assert.Empty((await workspace.SucceedAsync("models --json")).Json.AsArray());
    }

    private async Task AssertLeftThenRightAsync(
        ServerProcess server, string model, string left, string right, Column column)
    {
        var csv = $"x\n{left}\n{right}\n";
        foreach (var body in new[] { csv, $$"""[{"x":{{left}}},{"x":{{right}}}]""" })
        {
            var rows = (await server.PostAsync($"/v1/models/{model}/predict", body))["predictions"]!.AsArray();
            Assert.Equal([1.0, 2], rows.Select(row => (double)row!["prediction"]!));
        }

        column.Name = "x";
        var reply = await server.ScoreAsync(new ScoreRequest { Model = model, Columns = { column } });
        Assert.Equal([1.0, 2], reply.Values);
        workspace.Write("rows.csv", csv);
        var scored = await workspace.SucceedAsync($"score models:/{model}/1 rows.csv");
        Assert.Equal(["prediction", "1", "2"], scored.Lines);
    }
}
