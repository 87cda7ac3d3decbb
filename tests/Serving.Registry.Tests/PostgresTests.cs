using Microsoft.EntityFrameworkCore;
using Npgsql;
using Serving.Registry.Database.Postgres;

namespace Serving.Registry.Tests;

public sealed class PostgresTests : IDisposable
{
    private readonly TemporaryFolder home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public void TheMigrationsMatchTheModel()
    {
        using var context = new PostgresContext.DesignTimeFactory().CreateDbContext([]);
        Assert.False(context.Database.HasPendingModelChanges(), "Add a migration, as docs/registry.md describes.");
    }

    [Theory]
    [InlineData("", null, true)]
    [InlineData("&sslmode=disable", "require", false)]
    [InlineData("", "disable", false)]
    [InlineData("&sslmode=verify-full&sslrootcert={0}/server.crt", null, true)]
    [InlineData("&require_auth=md5,scram-sha-256&channel_binding=require&sslnegotiation=postgres", "require", true)]
    [InlineData("&keepalives=1&keepalives_idle=30&keepalives_interval=5&load_balance_hosts=random", null, true)]
    [InlineData("&options=-c%20geqo%3Doff&passfile=absent&sslpassword=unused&client_encoding=UTF8", null, true)]
    [InlineData("&host={0}", "require", false)]
    public async Task TheServerSeesTlsWhenItIsAskedFor(string options, string? sslMode, bool isEncrypted)
    {
        var url = await TestDatabase.CreateAsync() + string.Format(null, options, TestDatabase.Folder);
        await using var connection = new NpgsqlConnection(
            PostgresAddress.Parse(url, name => name == "PGSSLMODE" ? sslMode : null).ConnectionString);
        await connection.OpenAsync();
        await using var query =
            new NpgsqlCommand("SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()", connection);

        Assert.Equal(isEncrypted, await query.ExecuteScalarAsync());
    }

    [Theory]
    [InlineData("&sslmode=verify-full", "certificate")]
    [InlineData("&target_session_attrs=standby", "No suitable host")]
    [InlineData("&require_auth=!scram-sha-256", "is not allowed")]
    public async Task AServerThatIsNotAsRequiredIsRefusedWithTheReason(string options, string cause)
    {
        var url = await TestDatabase.CreateAsync() + options;
        Assert.Contains(cause, (await Assert.ThrowsAsync<RegistryException>(() => OpenAsync(url))).Message);
    }

    [Fact]
    public async Task OfSeveralHostsTheOneThatAnswersIsUsed()
    {
        using var broken = new Stores.BrokenServer(speaksHttp: false);
        var url = (await TestDatabase.CreateAsync()).Replace("@", $"@127.0.0.1:{broken.Port},");
        using var registry = await OpenAsync($"{url}&target_session_attrs=read-write&gssencmode=disable");

        Assert.Equal(1, (await registry.Models.RegisterAsync(new NewVersion("churn"), new byte[1], "tester")).Number);
        Assert.NotEqual(0, broken.Calls);
    }

    [Fact]
    public async Task AWrongPasswordIsReportedWithoutIt()
    {
        var url = new UriBuilder(await TestDatabase.CreateAsync()) { Password = "hunter2" }.ToString();

        var error = await Assert.ThrowsAsync<RegistryException>(() => OpenAsync(url));

        Assert.Contains("password authentication failed", error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }

    [Fact]
    public async Task ManyMayOpenANewDatabaseAtOnce()
    {
        var url = await TestDatabase.CreateAsync();
        var numbers = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => Task.Run(async () =>
        {
            using var registry = await OpenAsync(url);
            return (await registry.Models.RegisterAsync(new NewVersion("churn"), new byte[1], "tester")).Number;
        })));

        Assert.Equal([1, 2, 3, 4, 5, 6], numbers.Order());
        Assert.False(File.Exists(home.PathOf("registry.db")));
    }

    [Fact]
    public async Task AMigrationThatStopsHalfwayLeavesNothingAndANewerOneIsRefused()
    {
        const string Tables = "SELECT COUNT(*) FROM pg_tables WHERE schemaname = current_schema()";
        var url = await TestDatabase.CreateAsync();
        await TestDatabase.ExecuteAsync(url, """CREATE TABLE "VersionTags" ()""");
        await Assert.ThrowsAsync<RegistryException>(() => OpenAsync(url));
        Assert.Equal(1L, await TestDatabase.ExecuteAsync(url, Tables));

        await TestDatabase.ExecuteAsync(url, """DROP TABLE "VersionTags" """);
        (await OpenAsync(url)).Dispose();
        await TestDatabase.ExecuteAsync(url, """INSERT INTO "__EFMigrationsHistory" VALUES ('2999_Future', '99')""");

        Assert.Contains("newer release", (await Assert.ThrowsAsync<RegistryException>(() => OpenAsync(url))).Message);
    }

    [Fact]
    public async Task ConnectionsThatDiedInThePoolAreReplacedUnnoticed()
    {
        var url = await TestDatabase.CreateAsync();
        var name = $"{Guid.NewGuid():N}";
        using var registry = await OpenAsync($"{url}&application_name={name}");
        await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => Task.Run(() => registry.Models.ListAsync())));

        Assert.NotNull(await TestDatabase.ExecuteAsync(
            url, $"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE application_name = '{name}'"));

        Assert.Equal(1, (await registry.Models.RegisterAsync(new NewVersion("churn"), new byte[1], "tester")).Number);
    }

    [Fact]
    public async Task TextThatItCannotHoldIsTheCallersMistake()
    {
        using var registry = await OpenAsync(await TestDatabase.CreateAsync());

        var error = await Assert.ThrowsAsync<RegistryException>(() => registry.Runs.StartAsync("a\0b", "tester"));

        Assert.Equal((RegistryFailure.Invalid, true), (error.Kind, error.Message.Contains("NUL")));
    }

    private Task<ModelRegistry> OpenAsync(string url) =>
        ModelRegistry.OpenAsync(new RegistryLocation(home.Root) { Database = url });
}
