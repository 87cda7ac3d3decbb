namespace Serving.Formats.Tests.ScikitLearn;

public sealed class RandomPipelineTests
{
    [Fact]
    public async Task EachGivesTheScoresOfTheLiveLibrary()
    {
        var count = Environment.GetEnvironmentVariable("SERVING_LONG_TESTS") is null ? 100 : 2000;
        using var folder = new TemporaryFolder();
        await LivePython.RunAsync("tests/Libraries/scikit_learn_cases.py", folder.Root, "0", $"{count}");
        Assert.Equal(count, ModelCase.CheckAll(folder.Root));
    }

    [Fact]
    public void SoDoCasesThatWereWrittenBeforehand()
    {
        var folder = Environment.GetEnvironmentVariable("SERVING_CASES");
        Assert.SkipWhen(folder is null, "Name a folder of cases in SERVING_CASES to run this.");
        ModelCase.CheckAll(folder);
    }
}
