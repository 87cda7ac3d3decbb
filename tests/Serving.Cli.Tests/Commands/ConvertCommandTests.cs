using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Commands;

public sealed class ConvertCommandTests : IDisposable
{
    private const string Staff = "code,age,sex,team_id\n\"007\",41.5,m,1\n\"12\",,f,2\n\"9\",17.25,m,3\n";

    private readonly Workspace workspace = new();

    public ConvertCommandTests() => workspace.Write("staff.csv", Staff);

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("parquet")]
    [InlineData("jsonl")]
    [InlineData("xlsx")]
    public async Task ATableComesBackAsItWas(string format)
    {
        var there = await workspace.SucceedAsync($"convert staff.csv --output staff.{format}");
        var back = (await workspace.SucceedAsync($"convert staff.{format} --output back.csv --json")).Json;

        Assert.Equal([$"Wrote 3 rows of 4 columns to staff.{format}."], there.Lines);
        Assert.Equal((3, 4), ((int)back["rows"]!, (int)back["columns"]!));
        Assert.Equal(Staff, await File.ReadAllTextAsync(workspace.PathOf("back.csv")));
    }

    [Fact]
    public async Task FlagsChooseRowsColumnsAndTypes()
    {
        await workspace.SucceedAsync(
            "convert staff.csv --filter age>=18 --include age,team* --categorical team_id --output adults.jsonl");

        var lines = await File.ReadAllLinesAsync(workspace.PathOf("adults.jsonl"));
        Assert.Equal(["""{"age":41.5,"team_id":"1"}"""], lines);
    }

    [Theory]
    [InlineData("staff.csv --output staff.csv", "also an input")]
    [InlineData("staff.csv --output staff.txt", ".parquet")]
    [InlineData("staff.csv --exclude sexx --output earlier.csv", "Did you mean 'sex'?")]
    [InlineData("staff.csv --sheet 2024 --output earlier.csv", "not an xlsx workbook")]
    public async Task AMistakeLeavesEveryFileAsItWas(string arguments, string cause)
    {
        workspace.Write("earlier.csv", "earlier");

        await workspace.FailAsync($"convert {arguments}", cause);

        Assert.Equal(["earlier", Staff], Directory.GetFiles(workspace.PathOf("")).Order().Select(File.ReadAllText));
    }
}
