using Npgsql;
using Serving.Registry.Database.Postgres;
using Serving.Stores;

namespace Serving.Registry.Tests;

public sealed class PostgresAddressTests
{
    [Theory]
    [InlineData("postgres://ann:p%40s%20'%3B#@[::1]:6543/my%20db?sslmode=verify-full&connect_timeout=9", "")]
    [InlineData(
        "Host=::1;Port=6543;Username=ann;Password=\"p@s ';#\";Database=my db;SSL Mode=VerifyFull;Timeout=9",
        "PGPORT=1")]
    [InlineData(
        "host=::1; port=6543; username=ann; password=\"p@s ';#\"; database=my db; timeout=9", "PGSSLMODE=verify-full")]
    [InlineData(
        @"host=::1 port = 6543 user=ann password='p@s \';#' dbname=my\ db",
        "PGSSLMODE=verify-full PGCONNECT_TIMEOUT=9")]
    [InlineData(
        "postgresql://ann:p@s%20';#@/my%20db?sslrootcert=system&timeout=9", "PGHOST=::1 PGPORT=6543 PGDATABASE=other")]
    public void AnAddressHasThreeFormsAndVariablesFillItIn(string address, string variables)
    {
        var settings = Parse(address, variables);

        Assert.Equal(
            ("postgresql://[::1]:6543/my db", "ann", "p@s ';#", SslMode.VerifyFull, 9),
            (PostgresAddress.NameOf(settings), settings.Username, settings.Password, settings.SslMode,
                settings.Timeout));
    }

    [Theory]
    [InlineData("postgres://db/x", "", SslMode.Prefer)]
    [InlineData("postgres://db/x", "PGSSLMODE=require", SslMode.Require)]
    [InlineData("Host=db", "PGSSLMODE=require", SslMode.Require)]
    [InlineData("Host=db;SSL Mode=Disable", "PGSSLMODE=require", SslMode.Disable)]
    [InlineData("postgres://db/x?sslmode=disable", "PGSSLMODE=nonsense", SslMode.Disable)]
    [InlineData("postgres://db/x", "PGREQUIRESSL=1", SslMode.Require)]
    [InlineData("postgres://db/x?ssl=true", "", SslMode.Require)]
    [InlineData("postgres://db/x?sslmode=require&sslrootcert=ca.pem", "", SslMode.VerifyCA)]
    [InlineData("postgres://db/x", "PGSSLMODE=require PGSSLROOTCERT=ca.pem", SslMode.VerifyCA)]
    [InlineData("postgres://%2Frun%2Fpg/x", "PGSSLMODE=require", SslMode.Disable)]
    public void TlsIsChosenAsLibpqChoosesIt(string address, string variables, SslMode mode) =>
        Assert.Equal(mode, Parse(address, variables).SslMode);

    [Theory]
    [InlineData("postgres://a:1,b,[::1]:3/x", "a:1,b:5432,[::1]:3", "read-write")]
    [InlineData("host=a,::1 port=7 target_session_attrs=any", "a:7,[::1]:7", "any")]
    [InlineData("Host=a:1,b;Port=2", "a:1,b:2", "read-write")]
    [InlineData("postgres://a/x?target_session_attrs=primary", "a:5432,a:5432", "primary")]
    [InlineData("postgres:///x?host=/run/pg&gssencmode=prefer&keepalives=1", "/run/pg", null)]
    public void SeveralHostsAndSocketFoldersAreRead(string address, string hosts, string? session)
    {
        var settings = Parse(address);
        Assert.Equal((hosts, session), (settings.Host, settings.TargetSessionAttributes));
    }

    [Theory]
    [InlineData("mysql://ann:hunter@db/x", "", "is not a PostgreSQL address")]
    [InlineData("hunter", "", "is not a PostgreSQL address")]
    [InlineData("", "PGHOST=db", "is not a PostgreSQL address")]
    [InlineData("postgres://ann:hunter", "", "is not a PostgreSQL address")]
    [InlineData("postgres://ann:12/hunter@db/x", "", "is not a PostgreSQL address")]
    [InlineData("postgres://ann:12?hunter=3@db/x", "", "is not a PostgreSQL address")]
    [InlineData("Host=db password=hunter", "", "is not a PostgreSQL address")]
    [InlineData("Host=db;Database=x Password=hunter", "", "is not a PostgreSQL address")]
    [InlineData("host=db password=my hunter=2", "", "is not a PostgreSQL address")]
    [InlineData("host=db password='hunter", "", "is not a PostgreSQL address")]
    [InlineData("postgres://ann:hunter@db/x?sslmod=require", "", "the setting sslmod, which is unknown")]
    [InlineData("password='hunter' sslcrl=revoked.pem", "", "the setting sslcrl, which is unknown")]
    [InlineData("postgres://ann:hunter@db/x?gssencmode=maybe", "", "the value that gssencmode has")]
    [InlineData("postgres://ann:hunter@db:99999/x", "", "the value that port has")]
    [InlineData("postgres://ann:hunter@db/x", "PGSSLMODE=yes", "the value that PGSSLMODE has")]
    [InlineData("host=a,b,c port=1,2", "", "2 values of port for 3 of host")]
    [InlineData("host=db sslrootcert=system sslmode=require", "", "needs sslmode=verify-full")]
    public void AMistakeIsNamedWithoutThePassword(string address, string variables, string cause)
    {
        var message = StoreUrl.Redact(Assert.Throws<RegistryException>(() => Parse(address, variables)).Message);

        Assert.Contains(cause, message);
        Assert.Contains("postgresql://HOST:5432/NAME, with USER:PASSWORD@", message);
        Assert.DoesNotContain("hunter", message);
    }

    [Theory]
    [InlineData("Unknown argument 'password=hunter'.", "Unknown argument 'password=***'.")]
    [InlineData("host=db password = 'my hunter' user=ann", "host=db password = *** user=ann")]
    public void AMessageThatQuotesAnArgumentLosesItsPassword(string message, string expected) =>
        Assert.Equal(expected, StoreUrl.Redact(message));

    private static NpgsqlConnectionStringBuilder Parse(string address, string variables = "") => PostgresAddress.Parse(
        address,
        name => variables.Split(' ').Select(pair => pair.Split('=')).FirstOrDefault(pair => pair[0] == name)?[1]);
}
