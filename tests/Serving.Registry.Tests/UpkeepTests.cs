using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Serving.Registry.Copying;
using Serving.Registry.Database.Sqlite;

namespace Serving.Registry.Tests;

public sealed class UpkeepTests : RegistryTest
{
    private static readonly JsonSerializerOptions WithInfinities =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ACopyHoldsEverythingAndGoesOnFromWhereTheSourceWas(bool toPostgres)
    {
        using var home = new TemporaryFolder();
        using var target = await OpenAnotherAsync(home, toPostgres);
        await FillAsync();

        var report = await new RegistryCopy(Registry, target).RunAsync();

        Assert.Equal((5, 0), (report.Files, report.Damaged.Count));
        Assert.Equal(await DescribeAsync(Registry), await DescribeAsync(target));
        var added = await target.Models.RegisterAsync(new("churn") { Stage = Stage.Production }, new byte[9], "tester");
        var first = (await target.Models.GetAsync("churn")).Versions[0];
        Assert.Equal([3], await target.Artifacts.ReadAsync(first.Reference!));
        Assert.Equal((2, 1), (added.Number, (await target.Stages.GetRollbackTargetAsync("churn")).Number));
        await target.Tokens.IssueAsync("another", Role.Read, "tester");
        var again = await FailsAsync(RegistryFailure.Conflict, () => new RegistryCopy(Registry, target).RunAsync());
        Assert.Contains("in use already", again);
    }

    [Fact]
    public async Task ABackupGoesOnPastALostFileAndIsRestoredUntouched()
    {
        await FillAsync();
        await Registry.Artifacts.DeleteAsync((await Registry.Models.GetAsync("churn")).Versions[0].Original!.Key);
        using var elsewhere = new TemporaryFolder();
        var (backup, home) = (elsewhere.PathOf("backup"), elsewhere.PathOf("home"));

        var report = await Backups.WriteAsync(Registry, backup, progress: null, default);
        string[] Listing() => Directory.GetFileSystemEntries(backup, "*", SearchOption.AllDirectories);
        var before = Listing();
        await Backups.RestoreAsync(backup, new(home), progress: null, default);

        Assert.Contains("is missing", Assert.Single(report.Damaged));
        Assert.Equal(before, Listing());
        Assert.Equal([backup, home], Directory.GetDirectories(elsewhere.Root).Order());
        using var restored = await ModelRegistry.OpenAsync(home);
        Assert.Equal(await DescribeAsync(Registry), await DescribeAsync(restored));
        await FailsAsync(RegistryFailure.AlreadyExists, () => Backups.WriteAsync(Registry, backup, null, default));
    }

    [Fact]
    public async Task ABackupThatIsStoppedLeavesNothing()
    {
        await FillAsync();
        using var elsewhere = new TemporaryFolder();
        using var stop = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => Backups.WriteAsync(Registry, elsewhere.PathOf("backup"), (_, _) => stop.Cancel(), stop.Token));

        Assert.Empty(Directory.GetFileSystemEntries(elsewhere.Root));
    }

    [Fact]
    public async Task GarbageIsWhatNothingRefersToAndIsOldEnough()
    {
        var job = await FillAsync();
        await Registry.Artifacts.WriteAsync(new byte[100]);
        Task<GarbageReport> CollectAsync(bool isDryRun = false) =>
            new GarbageCollector(Registry) { Grace = TimeSpan.Zero, IsDryRun = isDryRun }.RunAsync();

        Assert.Equal(new(0, 0, Recent: 1), await new GarbageCollector(Registry).RunAsync());
        Assert.Equal(new(1, 100, 0), await CollectAsync(isDryRun: true));
        Assert.Equal(new(1, 100, 0), await CollectAsync());
        Assert.Equal(5, await Registry.Artifacts.ListAsync().CountAsync());
        await Registry.Jobs.CancelAsync(job.Id);
        await Registry.Catalogue.DeleteAsync("churn", default);
        Assert.Equal(4, (await CollectAsync()).Files);
    }

    [Fact]
    public async Task AStoreThatAnotherDatabaseHasUsedIsLeftAloneUntilItIsTakenOver()
    {
        await FillAsync();
        using var home = new TemporaryFolder();
        using var mistaken = await ModelRegistry.OpenAsync(
            new RegistryLocation(home.Root) { Artifacts = Home.PathOf("artifacts") });
        await mistaken.Models.RegisterAsync(new("own"), new byte[9], "tester");
        Task<GarbageReport> CollectAsync(bool takesOver = false, bool isDryRun = false) =>
            new GarbageCollector(mistaken) { Grace = TimeSpan.Zero, TakesOver = takesOver, IsDryRun = isDryRun }
                .RunAsync();

        Assert.Equal(5, (await CollectAsync(takesOver: true, isDryRun: true)).Files);
        Assert.Contains("--take-over", await FailsAsync(RegistryFailure.Conflict, () => CollectAsync()));
        await FailsAsync(RegistryFailure.Conflict, () => new GarbageCollector(Registry).RunAsync());
        Assert.Equal(5, (await CollectAsync(takesOver: true)).Files);
        Assert.Equal(0, (await CollectAsync()).Files);
    }

    [Fact]
    public async Task ACopyOfTheDatabaseAloneIsAnotherUserOfTheStore()
    {
        await FillAsync();
        using var home = new TemporaryFolder();
        var location = new RegistryLocation(home.Root) { Artifacts = Home.PathOf("artifacts") };
        using (var target = await ModelRegistry.OpenAsync(location))
        {
            await new RegistryCopy(Registry, target) { CopiesFiles = false }.RunAsync();
        }

        using var copy = await ModelRegistry.OpenAsync(location);
        Assert.True(await Registry.SharesItsStoreAsync());
        await new GarbageCollector(copy) { TakesOver = true }.RunAsync();
        Assert.False(await copy.SharesItsStoreAsync());
        Assert.True(await Registry.SharesItsStoreAsync());
    }

    [Fact]
    public async Task AFileThatOnlyTheTargetHasCountsAsCopied()
    {
        await FillAsync();
        using var home = new TemporaryFolder();
        using var target = await OpenAnotherAsync(home, onPostgres: false);
        var original = await target.Artifacts.WriteAsync(new byte[] { 2 });
        await Registry.Artifacts.DeleteAsync(original.Key);

        var report = await new RegistryCopy(Registry, target).RunAsync();

        Assert.Equal((5, 0), (report.Files, report.Damaged.Count));
    }

    [Fact]
    public async Task TheDigestChangesWithARunThoughTheRevisionDoesNot()
    {
        var before = await RegistryCopy.DigestAsync(Registry, default);
        Assert.Equal(before, await RegistryCopy.DigestAsync(Registry, default));
        await Registry.Runs.StartAsync("late", "tester");
        Assert.NotEqual(before, await RegistryCopy.DigestAsync(Registry, default));
    }

    [Fact]
    public async Task ARowThatPostgresCannotHoldIsNamed()
    {
        using TemporaryFolder from = new(), to = new();
        using var target = await OpenAnotherAsync(to, onPostgres: true);
        using var source = await OpenAnotherAsync(from, onPostgres: false);
        var run = await source.Runs.StartAsync("a\0b", "tester");

        var message = await FailsAsync(RegistryFailure.Invalid, () => new RegistryCopy(source, target).RunAsync());

        Assert.Contains(run.Id, message);
    }

    [Fact]
    public void TheseAreAllTheColumnsThatPointToAnArtifact()
    {
        using var context = new SqliteProvider.DesignTimeFactory().CreateDbContext([]);
        var columns = context.Model.GetRelationalModel().Tables.SelectMany(table => table.Columns)
            .Where(column => column.Name.EndsWith("Sha256", StringComparison.Ordinal));

        // For another one, extend ArtifactReferences and FillAsync.
        Assert.Equal(
            ["Sha256", "UploadSha256", "ArtifactSha256", "OriginalSha256", "ReferenceSha256"],
            columns.Select(column => column.Name));
    }

    private static async Task<string> DescribeAsync(ModelRegistry registry)
    {
        var models = await registry.Models.ListAsync();
        object[] parts =
        [
            models, await registry.Runs.GetAsync(models[0].Versions[0].RunId!), await registry.Tokens.ListAsync(),
            await registry.Stages.GetHistoryAsync("churn"), await registry.Jobs.ListAsync(maxEnded: 9),
            await registry.Files.GetAllAsync(""), await registry.GetRevisionAsync(),
        ];
        return JsonSerializer.Serialize(parts, WithInfinities);
    }

    // Five files, one for each way of referring to one.
    private async Task<Job> FillAsync()
    {
        var run = await Registry.Runs.StartAsync("Für März 🌱", "tester");
        double[] values = [double.NaN, double.NegativeInfinity, 0.1 + 0.2, 3];
        await Registry.Runs.LogAsync(
            run.Id, new() { Metrics = [.. values.SelectMany((value, key) => Points($"m{key}", value))] });
        var version = new NewVersion("churn") { Stage = Stage.Production, Original = [2], RunId = run.Id };
        await Registry.Models.RegisterAsync(version, new byte[] { 1 }, "tester");
        await Registry.Models.SetReferenceAsync("churn", 1, new byte[] { 3 });
        await Registry.Stages.SetAliasAsync("churn", "champion", 1, "tester");
        await Registry.Files.WriteAsync("0/notes.txt", new MemoryStream([4]));
        await Registry.Tokens.IssueAsync("billing", Role.Predict, "tester");
        var upload = await Registry.Artifacts.WriteAsync(new byte[5]);
        var job = new NewJob("churn", "{}", true, "tester") { Upload = upload };
        return (await Registry.Jobs.AddAsync(job, maxWaiting: 1))!;
    }

    private static IEnumerable<Metric> Points(string key, double value) =>
        Enumerable.Range(0, 20).Select(step => new Metric(key, value, step));
}
