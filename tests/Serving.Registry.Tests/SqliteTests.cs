using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database.Sqlite;

namespace Serving.Registry.Tests;

public sealed class SqliteTests : RegistryTest
{
    protected override bool UsesPostgres => false;

    [Fact]
    public void TheMigrationsMatchTheModel()
    {
        using var context = new SqliteProvider.DesignTimeFactory().CreateDbContext([]);
        Assert.False(context.Database.HasPendingModelChanges(), "Add a migration, as docs/registry.md describes.");
    }

    [Theory]
    [InlineData("journal_mode", "wal")]
    [InlineData("synchronous", "2")]
    [InlineData("foreign_keys", "1")]
    public async Task ConnectionsAreDurableAndChecked(string pragma, string expected)
    {
        await using var transaction = await Registry.Database.Provider.BeginAsync(Database.Access.Write, default);
        using var command = Database.Commands.Command(transaction.Inner, $"PRAGMA {pragma}");
        Assert.Equal(expected, $"{command.ExecuteScalar()}");
    }

    [Fact]
    public async Task ManyMayOpenANewHomeAtOnce()
    {
        using var home = new TemporaryFolder();
        var numbers = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => Task.Run(async () =>
        {
            using var registry = await ModelRegistry.OpenAsync(home.PathOf("new"));
            return (await registry.Models.RegisterAsync(new NewVersion("churn"), new byte[1], "tester")).Number;
        })));
        Assert.Equal([1, 2, 3, 4, 5, 6], numbers.Order());
    }

    [Fact]
    public async Task AMigrationThatStopsHalfwayLeavesNothingBehind()
    {
        using var home = new TemporaryFolder();
        using var connection = Connect(home.Root);
        SqliteProvider.Execute(connection, "CREATE TABLE VersionTags (InTheWay)");
        await Assert.ThrowsAsync<RegistryException>(() => ModelRegistry.OpenAsync(home.Root));

        using var tables = new SqliteCommand("SELECT group_concat(name) FROM sqlite_master", connection);
        Assert.Equal("VersionTags", tables.ExecuteScalar());

        SqliteProvider.Execute(connection, "DROP TABLE VersionTags");
        using var registry = await ModelRegistry.OpenAsync(home.Root);
        Assert.Empty(await registry.Models.ListAsync());
    }

    [Fact]
    public async Task AHomeFromANewerReleaseIsRefusedUntouched()
    {
        using var home = new TemporaryFolder();
        (await ModelRegistry.OpenAsync(home.Root)).Dispose();
        using (var connection = Connect(home.Root))
        {
            SqliteProvider.Execute(connection, "INSERT INTO __EFMigrationsHistory VALUES ('29990101_Future', '99')");
        }

        var before = File.ReadAllBytes(home.PathOf("registry.db"));
        var message = await FailsAsync(RegistryFailure.Conflict, () => ModelRegistry.OpenAsync(home.Root));
        Assert.Contains("newer release", message);
        Assert.Equal(before, File.ReadAllBytes(home.PathOf("registry.db")));
    }

    [Fact]
    public async Task AFileThatIsNoDatabaseIsReportedAsDamaged()
    {
        using var home = new TemporaryFolder();
        var path = home.Write("registry.db", new string('x', 5000));
        Assert.Contains(path, await FailsAsync(RegistryFailure.Damaged, () => ModelRegistry.OpenAsync(home.Root)));
    }

    [Fact]
    public async Task AHomeThatIsAFileIsRefused()
    {
        var path = Home.Write("file", "");
        Assert.Contains("--home", await FailsAsync(RegistryFailure.Unavailable, () => ModelRegistry.OpenAsync(path)));
    }

    [Fact]
    public async Task AWriteOutwaitsABusyDatabaseWhileReadsGoOn()
    {
        await RegisterAsync();
        using var other = Connect(Home.Root);
        using var transaction = other.BeginTransaction();
        var write = Task.Run(() => Registry.Stages.PromoteAsync("churn", 1, Stage.Production, "tester"));

        // Longer than one attempt waits, so only a retry can succeed.
        await Task.Delay(TimeSpan.FromSeconds(2.5));
        Assert.Equal([Stage.None], await StagesAsync());
        transaction.Commit();
        Assert.True((await write).Changed);
    }
}
