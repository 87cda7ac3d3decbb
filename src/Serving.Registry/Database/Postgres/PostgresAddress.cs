using System.Globalization;
using System.Text.RegularExpressions;
using Npgsql;
using Serving.Stores;

namespace Serving.Registry.Database.Postgres;

/// <summary>
/// Reads an address in either of libpq's forms or in Npgsql's. libpq's variables fill in what it leaves out.
/// </summary>
internal sealed partial class PostgresAddress
{
    private const string SystemAuthorities = "system";

    // Where Debian and Red Hat keep the server's socket.
    private const string UsualSocketFolder = "/var/run/postgresql";

    private static readonly string[] SystemBundles =
        ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem"];

    private readonly NpgsqlConnectionStringBuilder settings = new()
    {
        ApplicationName = "serving",
        Timeout = 5,
        MaxPoolSize = 10,
        GssEncryptionMode = GssEncryptionMode.Disable,

        // Of several hosts, one that was down or a standby is passed over for this long.
        HostRecheckSeconds = 1,
    };

    private int[] ports = [];

    /// <param name="variable">Reads the environment.</param>
    /// <exception cref="RegistryException">It has a mistake. The message repeats no secret.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string address, Func<string, string?>? variable = null)
    {
        try
        {
            return new PostgresAddress().Read(address, variable ?? StoreUrl.Variable);
        }
        catch (Exception error) when (IsMistake(error))
        {
            throw Refuse("is not a PostgreSQL address, or has an unknown setting");
        }
    }

    /// <summary>What messages call the database.</summary>
    public static string NameOf(NpgsqlConnectionStringBuilder settings)
    {
        var hosts = settings.Host!.Split(',');
        var servers = hosts is [var only] ? WithPort(only, settings.Port) : string.Join(',', hosts.Distinct());
        return $"postgresql://{servers}/{settings.Database}";
    }

    private static bool IsMistake(Exception error) =>
        error is FormatException or ArgumentException or KeyNotFoundException or OverflowException;

    private static RegistryException Refuse(string fault) => RegistryException.Invalid(
        $"The database (--database or {RegistryLocation.DatabaseVariable}) {fault}. Write it as " +
        "postgresql://HOST:5432/NAME, with USER:PASSWORD@ before the host and a percent escape for any punctuation " +
        "in the password.");

    private static bool IsSocket(string host) => host is ['/' or '@', ..];

    private static string WithPort(string host, int port) => EndsInPort().IsMatch(host) ? host
        : host.Contains(':') && host is not ['[', ..] ? $"[{host}]:{port}"
        : $"{host}:{port}";

    private static int ReadPort(string text) => text == "" ? NpgsqlConnection.DefaultPort
        : ushort.Parse(text, NumberStyles.None, CultureInfo.InvariantCulture) is > 0 and var port ? port
        : throw new FormatException();

    private NpgsqlConnectionStringBuilder Read(string address, Func<string, string?> variable)
    {
        var given = LibpqSyntax.Read(address)?.Where(setting => setting.Value.Trim(',') != "").ToDictionary();
        foreach (var (name, keyword) in LibpqSettings.Variables)
        {
            if (variable(name) is { } value && given?.ContainsKey(keyword) != true)
            {
                Set(keyword, value, shownAs: name);
            }
        }

        if (given is null)
        {
            ReadNpgsqlForm(address);
        }

        foreach (var (keyword, value) in given ?? [])
        {
            Set(keyword, value, shownAs: MayBeSecret(address, keyword) ? null : keyword);
        }

        // These are shown in messages, and a missing separator would have put the password in one.
        if (PasswordSetting().IsMatch($"{settings.Host} {settings.Database} {settings.Username}"))
        {
            throw new FormatException();
        }

        ChooseHosts();
        ChooseTls(variable);
        return settings;
    }

    private void ReadNpgsqlForm(string address)
    {
        var given = new NpgsqlConnectionStringBuilder(address);
        foreach (var keyword in given.Keys)
        {
            settings[keyword] = given[keyword];
        }

        ports = given.ShouldSerialize(nameof(given.Port)) ? [given.Port] : ports;
        if (given.Keys.Count == 0 || string.IsNullOrEmpty(settings.Host))
        {
            throw new FormatException();
        }
    }

    // What looks like a keyword may be the rest of a password that lacks its quotes or escapes.
    private static bool MayBeSecret(string address, string keyword) =>
        !PlainKeyword().IsMatch(keyword)
        || Regex.IsMatch(address, $@"password\s*=\s*[^\s'&]*\s+{keyword}\s*=|\A[^@]*[?&]{keyword}=.*@");

    /// <param name="shownAs">How a message may name the setting.</param>
    private void Set(string keyword, string value, string? shownAs)
    {
        try
        {
            if (keyword == "port")
            {
                ports = Array.ConvertAll(value.Split(','), ReadPort);
            }
            else if (LibpqSettings.Translate(keyword, value) is var (name, translated))
            {
                settings[name] = settings.ContainsKey(name) || shownAs is null
                    ? translated
                    : throw Refuse($"has the setting {shownAs}, which is unknown or not supported");
            }
        }
        catch (Exception error) when (shownAs is not null && IsMistake(error))
        {
            throw Refuse($"cannot take the value that {shownAs} has");
        }
    }

    private void ChooseHosts()
    {
        var local = Directory.Exists(UsualSocketFolder) ? UsualSocketFolder : "/tmp";
        var hosts = (settings.Host ?? "").Split(',').Select(host => host.Trim() == "" ? local : host.Trim()).ToArray();
        if (ports.Length > 1 && ports.Length != hosts.Length)
        {
            throw Refuse($"has {ports.Length} values of port for {hosts.Length} of host");
        }

        settings.Port = ports is [var first, ..] ? first : settings.Port;
        if (hosts.Length == 1 && settings.TargetSessionAttributes is null or "any")
        {
            settings.Host = hosts[0];
            return;
        }

        // Npgsql checks the kind of session only among several hosts. A registry is written to, so needs the primary.
        var servers = hosts.Select((host, index) => WithPort(host, ports.Length > 1 ? ports[index] : settings.Port));
        settings.Host = string.Join(',', hosts.Length == 1 ? servers.Concat(servers) : servers);
        settings.TargetSessionAttributes ??= "read-write";
    }

    // All as libpq does. With 'require', Npgsql would accept any certificate even though a root was named.
    private void ChooseTls(Func<string, string?> variable)
    {
        var hasUsualRoot = variable("HOME") is { } home && File.Exists(Path.Combine(home, ".postgresql", "root.crt"));
        if (settings.Host!.Split(',').All(IsSocket))
        {
            settings.SslMode = SslMode.Disable;
        }
        else if (settings.RootCertificate == SystemAuthorities)
        {
            TrustTheSystem(variable);
        }
        else if (settings.SslMode == SslMode.Require && (settings.RootCertificate is not null || hasUsualRoot))
        {
            settings.SslMode = SslMode.VerifyCA;
        }
    }

    private void TrustTheSystem(Func<string, string?> variable)
    {
        if (settings.ShouldSerialize("SSL Mode") && settings.SslMode != SslMode.VerifyFull)
        {
            throw Refuse("needs sslmode=verify-full beside sslrootcert=system");
        }

        // With no file named, Npgsql would turn to PGSSLROOTCERT and the user's root.crt before the system.
        settings.RootCertificate = variable("SSL_CERT_FILE") ?? SystemBundles.FirstOrDefault(File.Exists);
        settings.SslMode = SslMode.VerifyFull;
    }

    [GeneratedRegex(@"\A([^:]+|\[.+\]):[0-9]+\z")]
    private static partial Regex EndsInPort();

    [GeneratedRegex(@"\A[A-Za-z_]{1,40}\z")]
    private static partial Regex PlainKeyword();

    [GeneratedRegex(@"(password|pwd)\s*=", RegexOptions.IgnoreCase)]
    private static partial Regex PasswordSetting();
}
