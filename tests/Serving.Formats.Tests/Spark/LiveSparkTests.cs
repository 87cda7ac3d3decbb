namespace Serving.Formats.Tests.Spark;

public sealed class LiveSparkTests
{
    /// <summary>Spark takes seconds for each. The first five have every stage, though not every modelType.</summary>
    [Fact]
    public async Task RandomPipelinesScoreAsInSpark()
    {
        var count = Fuzzer.RunsLong ? 72 : 5;
        using var folder = new TemporaryFolder();
        await LivePython.RunAsync("tests/Libraries/spark_cases.py", folder.Root, "0", $"{count}");
        Assert.Equal(count, ModelCase.CheckAll(folder.Root));
    }
}
