namespace Serving.Formats.Tests;

public sealed class LiveBoosterTests
{
    [Theory]
    [InlineData("xgboost")]
    [InlineData("lightgbm")]
    public async Task RandomModelsScoreAsInTheirLibrary(string library)
    {
        var count = Fuzzer.RunsLong ? 1000 : 60;
        using var folder = new TemporaryFolder();
        await LivePython.RunAsync("tests/Libraries/booster_cases.py", library, folder.Root, "0", $"{count}");
        Assert.Equal(count, ModelCase.CheckAll(folder.Root));
    }
}
