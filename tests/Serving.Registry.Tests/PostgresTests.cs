using Microsoft.EntityFrameworkCore;
using Npgsql;
using Serving.Registry.Database.Postgres;
using Serving.Stores;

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
    [InlineData("postgres://ann:p%40ss%3A@[::1]:6543/my%20db?sslmode=verify-full&connect_timeout=9")]
    [InlineData("Host=::1;Port=6543;Username=ann;Password=p@ss:;Database=my db;SSL Mode=VerifyFull;Timeout=9")]
    public void AnAddressIsAUrlOrAConnectionString(string address)
    {
        var settings = PostgresAddress.Parse(address);

        Assert.Equal(
            ("::1", 6543, "ann", "p@ss:", "my db", SslMode.VerifyFull, 9),
            (settings.Host, settings.Port, settings.Username, settings.Password, settings.Database, settings.SslMode,
                settings.Timeout));
    }

    [Theory]
    [InlineData("sslmode=require", SslMode.Require)]
    [InlineData("sslmode=require&sslrootcert=ca.pem", SslMode.VerifyCA)]
    public void ARootCertificateIsChecked(string settings, SslMode mode) =>
        Assert.Equal(mode, PostgresAddress.Parse($"postgres://db/x?{settings}").SslMode);

    [Theory]
    [InlineData("mysql://ann:hunter2@db/x")]
    [InlineData("postgres://ann:hunter2@db/x?sslmod=require")]
    [InlineData("postgres://ann:hunter2#@db/x")]
    [InlineData("hunter2")]
    public void AWrongAddressIsRefusedWithoutItsPassword(string address)
    {
        var message = Assert.Throws<RegistryException>(() => PostgresAddress.Parse(address)).Message;

        Assert.Contains("postgresql://HOST:5432/NAME, with USER:PASSWORD@", StoreUrl.Redact(message));
        Assert.DoesNotContain("hunter2", message);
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
