using System.Security.Cryptography;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Commands;

public sealed class RegistryCommandTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task ATrainingIsARecordedRun()
    {
        var trained = (await workspace.TrainAsync("--json --seed 7 --threshold 0.25 --exclude paperless")).Json;

        var run = Assert.Single((await workspace.SucceedAsync("runs --json")).Json.AsArray())!;
        var data = await File.ReadAllBytesAsync(workspace.PathOf("churn.csv"));
        var hash = Convert.ToHexStringLower(SHA256.HashData(data));
        Assert.Equal((string?)trained["run_id"], (string?)run["id"]);
        Assert.Equal(("Finished", hash), ((string?)run["status"], (string?)run["inputs"]![0]!["digest"]));
        string[] parameters = ["trees", "seed", "threshold", "exclude"];
        Assert.Equal(["10", "7", "0.25", "paperless"], parameters.Select(name => (string?)run["parameters"]![name]));
        Assert.InRange((double)run["metrics"]!["validation_roc_auc"]!, 0.8, 1);
        Assert.Contains(hash, (await workspace.SucceedAsync($"runs {run["id"]}")).Output);
    }

    [Fact]
    public async Task PromotionsRollbacksAndAliasesShowInTheListingAndTheHistory()
    {
        await workspace.TrainAsync("--stage production");
        await workspace.TrainAsync("--seed 1");

        var promoted = await workspace.SucceedAsync("promote churn 2");
        await workspace.SucceedAsync("alias churn champion 2");
        await workspace.SucceedAsync("rollback churn");

        Assert.Equal("churn version 2 is now in Production. Archived version 1.", promoted.Output.Trim());
        var shown = (await workspace.SucceedAsync("models churn")).Output;
        Assert.Matches(@"churn +1 +Production +forest", shown);
        Assert.Matches(@"churn +2 +Archived +champion +forest", shown);
        Assert.Matches(@"cli:\S+ +rollback +1 +Archived +Production", shown);
    }

    [Fact]
    public async Task ATrainingThatWouldBreakCallersIsKeptButNotPromotedUntilForced()
    {
        await workspace.TrainAsync("--stage production --exclude paperless");

        var trained = await workspace.RunAsync(
            "train churn.csv --target churn --name churn --algorithm tree --stage production");

        Assert.Equal(1, trained.ExitCode);
        Assert.Contains("It needs 1 new input: 'paperless'. It was registered as version 2, but not", trained.Error);
        Assert.Contains("would break", (await workspace.RunAsync("promote churn 2")).Error);
        Assert.Contains("would break", (await workspace.RunAsync("canary churn 2 --share 0.1")).Error);
        Assert.Contains("now in Production", (await workspace.SucceedAsync("promote churn 2 --force")).Output);
    }

    [Fact]
    public async Task ACanaryAShadowAndAReferenceAreStored()
    {
        await workspace.TrainAsync("--stage production");
        await workspace.TrainAsync("--stage staging --seed 1");

        await workspace.SucceedAsync("canary churn 2 --share 0.25");
        await workspace.SucceedAsync("shadow churn --share 0.5");
        await workspace.SucceedAsync("reference churn 2 churn.csv");

        var shown = (await workspace.SucceedAsync("models churn")).Output;
        Assert.Contains("version 2 answers 25% of", shown);
        Assert.Contains("also scores 50% of", shown);
        Assert.Contains("not 10.", (await workspace.RunAsync("shadow churn --share 10")).Error);
        await workspace.SucceedAsync("canary churn --stop");
        await workspace.SucceedAsync("promote churn 2 --stage Archived");
        Assert.Contains("50% is not running", (await workspace.SucceedAsync("models churn")).Output);
        await workspace.SucceedAsync("shadow churn --stop");
        Assert.Matches("canary +2 +25%\n.*canary +2 +0%", (await workspace.SucceedAsync("models churn")).Output);
    }

    [Fact]
    public async Task ATokenIsShownOnceAndCanBeRevoked()
    {
        var secret = (await workspace.SucceedAsync("tokens issue reports --role read")).Output.Trim();
        Assert.NotNull((await workspace.SucceedAsync("tokens issue billing --json")).Json["token"]);
        await workspace.SucceedAsync("tokens revoke billing");

        var listed = (await workspace.SucceedAsync("tokens")).Output;
        Assert.Matches("reports +read", listed);
        Assert.DoesNotContain(secret, listed);
        await workspace.SucceedAsync("tokens revoke reports");
        Assert.Empty((await workspace.SucceedAsync("tokens --json")).Json.AsArray());
    }

    [Fact]
    public async Task ListingMakesNoHome()
    {
        Assert.Empty((await workspace.SucceedAsync("models --json")).Json.AsArray());
        Assert.False(Directory.Exists(workspace.Home));
    }
}
