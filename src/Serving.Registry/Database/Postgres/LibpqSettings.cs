using Npgsql;

namespace Serving.Registry.Database.Postgres;

/// <summary>What each of libpq's keywords and variables means to Npgsql.</summary>
internal static class LibpqSettings
{
    /// <summary>
    /// The variables that Npgsql does not read, or reads otherwise, or that we have a default for. It reads others,
    /// such as PGUSER and PGPASSWORD, itself. A later one wins.
    /// </summary>
    public static readonly (string Variable, string Keyword)[] Variables =
    [
        ("PGHOST", "host"),
        ("PGPORT", "port"),
        ("PGDATABASE", "dbname"),
        ("PGREQUIRESSL", "requiressl"),
        ("PGSSLMODE", "sslmode"),
        ("PGSSLROOTCERT", "sslrootcert"),
        ("PGCHANNELBINDING", "channel_binding"),
        ("PGREQUIREAUTH", "require_auth"),
        ("PGGSSENCMODE", "gssencmode"),
        ("PGCONNECT_TIMEOUT", "connect_timeout"),
        ("PGAPPNAME", "application_name"),
        ("PGTARGETSESSIONATTRS", "target_session_attrs"),
        ("PGLOADBALANCEHOSTS", "load_balance_hosts"),
    ];

    /// <summary>As Npgsql's keyword and value, or null for a setting that has no effect.</summary>
    /// <remarks>Npgsql's own keywords pass through, with an underscore for each space.</remarks>
    public static (string Keyword, string Value)? Translate(string keyword, string value) => (keyword, value) switch
    {
        ("dbname", _) => ("Database", value),
        ("user", _) => ("Username", value),
        ("connect_timeout", _) => ("Timeout", value),
        ("sslmode", _) => ("SSL Mode", WithoutDashes(value)),
        ("ssl", "true") or ("requiressl", "1") => ("SSL Mode", nameof(SslMode.Require)),
        ("requiressl" or "sslcompression" or "fallback_application_name", _) or ("sslsni", "1") => null,
        ("sslrootcert", _) => ("Root Certificate", value),
        ("sslcert", _) => ("SSL Certificate", value),
        ("sslkey", _) => ("SSL Key", value),
        ("sslpassword", _) => ("SSL Password", value),
        ("sslnegotiation", _) => ("SSL Negotiation", value),
        ("gssencmode", _) => ("GSS Encryption Mode", value),
        ("krbsrvname", _) => ("Kerberos Service Name", value),
        ("require_auth", _) => ("Require Auth", AuthenticationMethods(value)),
        ("target_session_attrs", _) => ("Target Session Attributes", value),
        ("load_balance_hosts", "random" or "disable") => ("Load Balance Hosts", $"{value == "random"}"),
        ("keepalives", "0" or "1") => ("TCP Keepalive", $"{value == "1"}"),
        ("keepalives", _) => ("TCP Keepalive", value),
        ("keepalives_idle", _) => ("TCP Keepalive Time", value),
        ("keepalives_interval", _) => ("TCP Keepalive Interval", value),
        _ => (keyword.Replace('_', ' '), value),
    };

    // Npgsql takes each name only in its own capitals.
    private static string AuthenticationMethods(string list) =>
        ((string[])["Password", "MD5", "GSS", "SSPI", "ScramSHA256", "None"]).Aggregate(
            WithoutDashes(list), (text, name) => text.Replace(name, name, StringComparison.OrdinalIgnoreCase));

    private static string WithoutDashes(string value) => value.Replace("-", "", StringComparison.Ordinal);
}
