using Serving.Inference;

namespace Serving.Formats.Tests;

public sealed class LiveBoosterTests
{
    [Theory]
    [InlineData("xgboost")]
    [InlineData("lightgbm")]
    public async Task RandomModelsScoreAsInTheirLibrary(string library)
    {
        var count = Fuzzer.RunsLong ? 1000 : 40;
        using var folder = new TemporaryFolder();
        await LivePython.RunAsync("tests/Libraries/booster_cases.py", library, folder.Root, "0", $"{count}");
        Assert.Equal(count, ModelCase.CheckAll(folder.Root));

        // XGBClassifier gives several labels as real numbers, also from a pipeline.
        var multilabel = Directory.GetFiles(folder.Root, "*.pkl", SearchOption.AllDirectories)
            .Select(path => ModelCase.Import(path))
            .Where(imported => imported.Model is { Outputs.AreSeveral: true, Output.IsClassifier: true }).ToList();
        Assert.Equal(library == "xgboost", multilabel.Count > 0);
        Assert.All(multilabel, imported => Assert.Equal(ResultKind.ClassIndex, imported.Reply.Results[0].Kind));
    }
}
