using Serving.Cli.Tests.Processes;
using Serving.Inference.Files;
using Serving.Registry;

namespace Serving.Cli.Tests.Commands;

public sealed class BadInputTests(TrainedHome home) : IClassFixture<TrainedHome>
{
    private const string Train = "--name churn --stage Production --target";

    private readonly Workspace workspace = home.Workspace;

    [Theory]
    [InlineData($"train empty.csv {Train} churn", "empty", 1)]
    [InlineData($"train absent.csv {Train} churn", "'absent.csv': there is no such file", 1)]
    [InlineData($"train one-class.csv {Train} churn", "only one class", 1)]
    [InlineData($"train churn.csv {Train} chrun", "Did you mean 'churn'?", 1)]
    [InlineData($"train churn.csv {Train} churn --set tres=5", "tres", 1)]
    [InlineData($"train churn.csv {Train} churn --algorithm svm", "Use one of: linear", 2)]
    [InlineData("train churn.csv --name churn", "--target", 2)]
    [InlineData("score models:/chrun/1 churn.csv --output scores.csv", "chrun", 1)]
    [InlineData("score models:/churn/Staging churn.csv --output scores.csv", "no version in Staging", 1)]
    [InlineData("score models:/churn/1 empty.csv --output scores.csv", "empty", 1)]
    [InlineData("score models:/churn/1 misspelt.csv --output scores.csv", "'contract' (the nearest given is", 1)]
    [InlineData("score models:/churn/1 wrong-type.csv --output scores.csv", "column 'support_calls': 'many'", 1)]
    [InlineData("score models:/churn/1 scores.csv --output ./scores.csv", "also an input", 1)]
    [InlineData("promote churn 9", "no version 9", 1)]
    [InlineData("rollback churn", "cannot be rolled back", 1)]
    [InlineData("promote churn 1 --home elsewhere", "has no registry", 1)]
    [InlineData($"train churn.csv {Train} churn --home http://127.0.0.1:8080", "cannot be an address", 1)]
    [InlineData($"train churn.csv {Train} churn --home localhost:8080", "cannot be an address", 1)]
    [InlineData($"train churn.csv {Train} churn --artifacts localhost:9000", "cannot be an address", 1)]
    [InlineData("models --home postgresql://127.0.0.1/serving", "--database and --artifacts", 1)]
    [InlineData("backup s3://bucket/saved", "A backup is a folder on this machine", 1)]
    [InlineData("restore s3://bucket/saved", "A backup is a folder on this machine", 1)]
    [InlineData("backup saved --home .", "has no registry", 1)]
    [InlineData("migrate --home . --artifacts store", "has no registry", 1)]
    [InlineData($"train churn.csv {Train} churn --threshold 0,01", "cannot be '0,01'", 1)]
    [InlineData("score churn.csv churn.csv --threshold 0,01", "such as 0.25, not '0,01'", 2)]
    [InlineData($"train churn.csv {Train} churn --seed 1.5", "--seed takes a whole number", 2)]
    [InlineData("runs --limit", "--limit", 2)]
    [InlineData("runs --limit 0", "1 or more", 2)]
    [InlineData("alias churn champion", "either a VERSION or --delete", 2)]
    [InlineData($"train churn.csv {Train} churn --folds 3", "Add --trials", 2)]
    [InlineData($"train churn.csv {Train} churn --split 1", "two or three shares", 2)]
    [InlineData($"train churn.csv {Train} churn --split most,0.2", "not 'most'", 2)]
    [InlineData($"train churn.csv {Train} churn --set trees", "NAME=VALUE", 2)]
    [InlineData("score models:/churn/1 churn.csv --labels a,b", "keeps its own labels", 2)]
    [InlineData("score models:/churn/1 churn.csv --separator ab", "one character", 2)]
    [InlineData("import churn.csv --name other --decimal ,", "how to read --reference", 2)]
    [InlineData($"train --algoritm tree churn.csv {Train} churn", "Did you mean --algorithm?", 2)]
    [InlineData("models --hom elsewhere", "Did you mean --home?", 2)]
    [InlineData("score churn churn.csv", "models:/NAME/Production", 1)]
    [InlineData("trian", "Did you mean train?", 2)]
    public async Task AMistakeIsNamedAndChangesNothing(string arguments, string cause, int exitCode)
    {
        workspace.Write("empty.csv", "");
        workspace.Write("one-class.csv", "x,churn\n" + string.Concat(Enumerable.Range(0, 50).Select(x => $"{x},No\n")));
        workspace.Write("misspelt.csv", $"{TrainedHome.Header.Replace("contract", "contrat")}\n{TrainedHome.Row}\n");
        workspace.Write("wrong-type.csv", $"{TrainedHome.Header}\n{TrainedHome.Row}\n3,89.5,many,monthly,card,true\n");
        workspace.Write("scores.csv", "earlier scores");
        var before = await DescribeAsync(workspace);

        await workspace.FailAsync(arguments, cause, exitCode);

        Assert.Equal(before, await DescribeAsync(workspace));
        Assert.Equal("earlier scores", await File.ReadAllTextAsync(workspace.PathOf("scores.csv")));
    }

    [Fact]
    public async Task ADamagedModelFileIsNamedAndCannotBePromoted()
    {
        using var damaged = new Workspace();
        await damaged.TrainAsync();
        var file = Assert.Single(ArtifactsOf(damaged), path => ModelFile.IsModelFile(File.ReadAllBytes(path)));
        await File.WriteAllBytesAsync(file, (await File.ReadAllBytesAsync(file))[..^10]);
        File.Copy(file, damaged.PathOf("copy.model"));
        var before = await DescribeAsync(damaged);

        await damaged.FailAsync("promote churn 1", "damaged");
        await damaged.FailAsync("score models:/churn/1 churn.csv", "damaged");
        await damaged.FailAsync("score copy.model churn.csv", "damaged");

        Assert.Equal(before, await DescribeAsync(damaged));
    }

    private static string[] ArtifactsOf(Workspace workspace) =>
        Directory.GetFiles(Path.Combine(workspace.Home, "artifacts"), "*", SearchOption.AllDirectories);

    private static async Task<string> DescribeAsync(Workspace workspace)
    {
        using var registry = await ModelRegistry.OpenAsync(workspace.Home);
        var files = Directory.GetFileSystemEntries(workspace.PathOf("")).Concat(ArtifactsOf(workspace)).Order();
        var runs = await registry.Runs.ListAsync();
        return $"{await registry.GetRevisionAsync()} {runs.Count} {string.Join(' ', files)}";
    }
}
