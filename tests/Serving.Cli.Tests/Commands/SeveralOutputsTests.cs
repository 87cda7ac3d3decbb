using Serving.Cli.Tests.Processes;
using Serving.Inference.Files;

namespace Serving.Cli.Tests.Commands;

public sealed class SeveralOutputsTests : IDisposable
{
    private readonly Workspace workspace = new();

    public SeveralOutputsTests()
    {
        File.WriteAllBytes(workspace.PathOf("both.model"), ModelFile.Write(OutputSamples.PriceAndSold()));
        File.WriteAllBytes(workspace.PathOf("detector.model"), ModelFile.Write(OutputSamples.Detector()));
        workspace.Write("rows.csv", "x\n0.75\nmany\n");
    }

    [Fact]
    public async Task ScoreWritesAColumnForEachResult()
    {
        var both = await workspace.SucceedAsync("score both.model rows.csv --on-error null --targets a,b");
        var detector = await workspace.SucceedAsync("score detector.model rows.csv --on-error null");

        Assert.Equal("""prediction(a),prediction(b),"probability(b,No)","probability(b,Yes)",error""", both.Lines[0]);
        Assert.Equal("7.5,Yes,0.25,0.75,", both.Lines[1]);
        Assert.StartsWith(",,,,\"Row 2", both.Lines[2]);
        Assert.Equal(["prediction,score,error", "-1,-0.75,"], detector.Lines[..2]);
    }

    [Fact]
    public async Task AnExplanationNeedsTheNameOfAnOutput()
    {
        var explained = await workspace.SucceedAsync("score both.model rows.csv --on-error null --explain-output sold");

        Assert.Equal("7.5,Yes,0.25,0.75,0.5,0.25,0.75,", explained.Lines[1]);
        Assert.Contains("of 'Yes' in the output 'sold'", explained.Error);
        await workspace.FailAsync("score both.model rows.csv --explain", "--explain-output");
    }

    public void Dispose() => workspace.Dispose();
}
