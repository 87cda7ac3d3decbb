using System.Text.Json.Nodes;
using Serving.Cli.Tests.Processes;
using Serving.Registry;

namespace Serving.Cli.Tests.Commands;

public sealed class UpkeepCommandTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task ABackupDuringWritesRestoresTheRunsStagesAndScoresOfOneMoment()
    {
        await workspace.TrainAsync("--stage Production");
        await workspace.TrainAsync("--seed 1");
        using var registry = await ModelRegistry.OpenAsync(workspace.Home);
        using var stop = new CancellationTokenSource();
        var writing = Task.Run(async () =>
        {
            for (var turn = 0; !stop.IsCancellationRequested; turn++)
            {
                await registry.Stages.PromoteAsync("churn", 1 + (turn % 2), Stage.Production, "writer");
                await registry.Files.WriteAsync($"0/{turn % 20}", new MemoryStream(BitConverter.GetBytes(turn)));
            }
        });
        while ((await registry.Files.ListAsync("0")).Count < 10 && !writing.IsCompleted)
        {
            await Task.Delay(10);
        }

        await workspace.SucceedAsync("backup saved");
        await stop.CancelAsync();
        await writing;
        await workspace.SucceedAsync("restore saved --home elsewhere");

        var restored = (await workspace.SucceedAsync("models churn --json --home elsewhere")).Json;
        var serving = Assert.Single(restored["versions"]!.AsArray(), IsProduction)!;
        var history = restored["history"]!.AsArray();
        Assert.Equal((int)serving["version"]!, (int)history[^1]!["version"]!);
        var later = (await workspace.SucceedAsync("models churn --json")).Json["history"]!.AsArray();
        Assert.Equal(later.Take(history.Count), history, JsonNode.DeepEquals);
        await AssertSameAsync("--home elsewhere", "runs --json", "score models:/churn/1 churn.csv");
        await workspace.FailAsync("restore saved", "in use already");
    }

    [Fact]
    public async Task AHomeThatIsMigratedToPostgresAndAnotherStoreWorksWithoutIt()
    {
        var elsewhere = $"--database {await TestDatabase.CreateAsync()} --artifacts store";
        await workspace.TrainAsync("--stage Production");

        Assert.StartsWith("Copied and verified", (await workspace.SucceedAsync($"migrate {elsewhere}")).Output);

        await AssertSameAsync(
            $"--home empty {elsewhere}", "runs --json", "models churn --json", "score models:/churn churn.csv");
        await workspace.FailAsync("migrate", "Say where", exitCode: 2);
    }

    [Fact]
    public async Task GcFreesWhatADeletedVersionHeldAndNothingElse()
    {
        workspace.Write("a.txt", new LightGbmSample().Text);
        await workspace.SucceedAsync("import a.txt --name gone");
        await workspace.TrainAsync("--stage Production");
        using (var registry = await ModelRegistry.OpenAsync(workspace.Home))
        {
            await registry.Catalogue.DeleteAsync("gone", default);
        }

        Assert.Contains("3 more will be old enough", (await workspace.SucceedAsync("gc")).Output);
        Assert.StartsWith("Would remove 3", (await workspace.SucceedAsync("gc --older-than 0 --dry-run")).Output);
        Assert.StartsWith("Removed 3 files", (await workspace.SucceedAsync("gc --older-than 0")).Output);
        await workspace.SucceedAsync("backup whole");
    }

    private static bool IsProduction(JsonNode? version) => (string?)version!["stage"] == "Production";

    private async Task AssertSameAsync(string elsewhere, params string[] commands)
    {
        foreach (var command in commands)
        {
            var expected = await workspace.SucceedAsync(command);
            Assert.Equal(expected.Output, (await workspace.SucceedAsync($"{command} {elsewhere}")).Output);
        }
    }
}
