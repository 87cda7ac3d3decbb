using Npgsql;

namespace Serving.Registry.Database.Postgres;

/// <summary>Reads a URL as libpq has them, or a connection string as Npgsql has them.</summary>
internal static class PostgresAddress
{
    private static readonly Dictionary<string, string> Keywords = new()
    {
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["connect_timeout"] = "Timeout",
        ["user"] = "Username",
    };

    /// <exception cref="RegistryException">It is neither. The message repeats no part that may be secret.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string address)
    {
        try
        {
            var isUrl = address.Contains("://", StringComparison.Ordinal);
            var given = isUrl ? FromUrl(new Uri(address)) : new NpgsqlConnectionStringBuilder(address);
            var settings = new NpgsqlConnectionStringBuilder
            {
                ApplicationName = "serving",
                Timeout = 5,
                MaxPoolSize = 10,
                GssEncryptionMode = GssEncryptionMode.Disable,
            };
            foreach (var keyword in given.Keys)
            {
                settings[keyword] = given[keyword];
            }

            // As libpq does. Npgsql would accept any certificate.
            if (settings is { SslMode: SslMode.Require, RootCertificate: not null })
            {
                settings.SslMode = SslMode.VerifyCA;
            }

            return string.IsNullOrEmpty(settings.Host) ? throw new FormatException() : settings;
        }
        catch (Exception error) when (error is FormatException or ArgumentException or KeyNotFoundException)
        {
            throw RegistryException.Invalid(
                $"The database (--database or {RegistryLocation.DatabaseVariable}) is not a PostgreSQL address, or " +
                "has an unknown setting. Write it as postgresql://HOST:5432/NAME, with USER:PASSWORD@ before the " +
                "host and a percent escape for any punctuation in the password.");
        }
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        var user = Array.ConvertAll(url.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = url.Scheme is "postgres" or "postgresql" ? url.IdnHost : throw new FormatException(),
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Username = user is [not "" and var name, ..] ? name : null,
            Password = user is [_, var password] ? password : null,
            Database = url.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(url.AbsolutePath[1..]) : null,
        };
        foreach (var parameter in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            Set(settings, Array.ConvertAll(parameter.Split('=', 2), Uri.UnescapeDataString));
        }

        return settings;
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, string[] parameter)
    {
        var (name, value) = parameter.Length == 2 ? (parameter[0], parameter[1]) : throw new FormatException();
        settings[Keywords.GetValueOrDefault(name, name.Replace('_', ' '))] =
            name == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
    }
}
