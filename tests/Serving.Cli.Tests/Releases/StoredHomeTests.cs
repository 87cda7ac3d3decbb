using System.Globalization;
using System.Text.Json.Nodes;
using Serving.Cli.Tests.Processes;
using Serving.Registry;

namespace Serving.Cli.Tests.Releases;

/// <summary>Opens what each release stored, as tests/Releases/record wrote it. Those folders never change.</summary>
public sealed class StoredHomeTests
{
    private static readonly string Root = RepositoryFiles.PathOf("tests/Releases");

    public static TheoryData<string> Releases =>
        [.. new DirectoryInfo(Root).GetDirectories().Select(folder => folder.Name).Except(["contract"])];

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task ItsHomeOpensWholeAndEveryVersionGivesItsScores(string release)
    {
        using var workspace = CopyOf(release);

        foreach (var expected in Directory.GetFiles(workspace.PathOf("expected"), "*.json"))
        {
            var command = Path.GetFileNameWithoutExtension(expected).Replace('_', ' ');
            var today = (await workspace.SucceedAsync($"{command} --json --home home")).Json;
            AssertHolds(JsonNode.Parse(await File.ReadAllTextAsync(expected)), today);
        }

        var scores = Directory.GetFiles(workspace.PathOf("expected"), "*.csv");
        Assert.True(scores.Length > 5);
        foreach (var expected in scores)
        {
            var uri = $"models:/{Path.GetFileNameWithoutExtension(expected).Replace('_', '/')}";
            AssertScores(expected, await workspace.SucceedAsync($"score {uri} rows.csv --home home"));
        }

        await workspace.SucceedAsync("backup every-file-is-whole --home home");
        await workspace.SucceedAsync("rollback churn --home home");
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task ItsModelFileRecipeTokenAndQueuedJobStillWork(string release)
    {
        using var workspace = CopyOf(release);

        var scored = await workspace.SucceedAsync("score churn.model rows.csv");
        AssertScores(workspace.PathOf("expected/churn_1.csv"), scored);
        await workspace.SucceedAsync("train rows.csv --recipe churn.yaml --home home");
        using var registry = await ModelRegistry.OpenAsync(workspace.PathOf("home"));
        var secret = (await File.ReadAllTextAsync(workspace.PathOf("token.txt"))).Trim();
        Assert.Equal(Role.Read, (await registry.GetSnapshotAsync()).Tokens.Verify(secret)!.Role);
        var schedule = Assert.Single(await registry.Jobs.ListAsync(maxEnded: 0));
        Assert.Contains("target: churn", Lifecycle.Jobs.JobPlan.Of(schedule).Recipe);
    }

    private static Workspace CopyOf(string release)
    {
        var (workspace, folder) = (new Workspace(), Path.Combine(Root, release));
        foreach (var file in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
        {
            var copy = workspace.PathOf(Path.GetRelativePath(folder, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        return workspace;
    }

    // A later release may add members.
    private static void AssertHolds(JsonNode? expected, JsonNode? actual)
    {
        switch (expected)
        {
            case JsonObject members:
                Assert.All(members, member => AssertHolds(member.Value, actual![member.Key]));
                break;
            case JsonArray items:
                Assert.Equal(items.Count, actual!.AsArray().Count);
                Assert.All(items, (item, index) => AssertHolds(item, actual[index]));
                break;
            default:
                Assert.Equal(expected?.ToJsonString(), actual?.ToJsonString());
                break;
        }
    }

    // The last bit of exp is the system's own.
    private static void AssertScores(string expectedFile, Outcome actual)
    {
        static string[] Cells(IEnumerable<string> lines) => [.. lines.SelectMany(line => line.Split(','))];
        static double Number(string cell) =>
            double.TryParse(cell, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;

        Assert.Equal(
            Cells(File.ReadAllLines(expectedFile)),
            Cells(actual.Lines),
            (first, second) => first == second || Math.Abs(Number(first) - Number(second)) < 1e-12);
    }
}
