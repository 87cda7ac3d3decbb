namespace Serving.Formats.Tests.CatBoost;

public sealed class LiveCatBoostTests
{
    private const int Refusals = 4;

    [Fact]
    public async Task RandomModelsScoreAsInCatBoost()
    {
        var count = Fuzzer.RunsLong ? 1000 : 150;
        using var folder = new TemporaryFolder();
        await LivePython.RunAsync("tests/Libraries/catboost_cases.py", folder.Root, "0", $"{count}");
        Assert.Equal(count + Refusals, ModelCase.CheckAll(folder.Root));
    }
}
