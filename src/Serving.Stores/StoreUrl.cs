using System.Globalization;
using System.Text.RegularExpressions;

namespace Serving.Stores;

/// <summary>Where a remote store or a file in it is, and how to sign in. docs/stores.md gives the forms.</summary>
public sealed partial class StoreUrl
{
    private const string Hidden = "***";

    private static readonly Dictionary<string, string[]> OptionsByScheme = new()
    {
        ["s3"] = ["endpoint", "region"],
        ["az"] = ["endpoint"],
        ["sftp"] = ["key", "known_hosts"],
        ["ftp"] = [],
        ["ftps"] = [],
        ["webhdfs"] = ["delegation", "standby"],
        ["swebhdfs"] = ["delegation", "standby"],
    };

    private readonly Dictionary<string, string> options = [];

    private StoreUrl(string scheme, Match parts)
    {
        string? Part(string name) => parts.Groups[name].Value is [_, ..] text ? Uri.UnescapeDataString(text) : null;

        (Scheme, Host, User, Password) = (scheme, parts.Groups["host"].Value, Part("user"), Part("password"));
        Port = ReadPort(parts.Groups["port"].Value);
        Path = (Part("path") ?? "").Trim('/');
        if (!IsPlain(Path) || $"{User}{Password}".Any(char.IsControl))
        {
            throw Refuse("has '.', '..', '//' or a control character in it. Give the plain path");
        }

        foreach (var option in parts.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            AddOption(option);
        }

        Timeout = TimeSpan.FromSeconds(WholeNumber("timeout", Option("timeout") ?? "10", 1, 3600));
        CacheBytes = (long)WholeNumber("cache_mb", Option("cache_mb") ?? "1024", 0, int.MaxValue) << 20;
        Endpoint = Option("endpoint") is { } endpoint ? ReadEndpoint(endpoint) : null;
        Standbys = Option("standby") is { } standbys ? [.. standbys.Split(',').Select(ReadServer)] : [];
        if (scheme is "s3" or "az" && Port is not null)
        {
            throw Refuse("starts with the bucket or container. Name the server with ?endpoint=https://HOST:PORT");
        }
    }

    public string Scheme { get; }

    /// <summary>The server, or else the bucket or container.</summary>
    public string Host { get; }

    public int? Port { get; }

    public string? User { get; }

    public string? Password { get; }

    /// <summary>Decoded, with no slash at either end.</summary>
    public string Path { get; }

    public Uri? Endpoint { get; }

    /// <summary>Other name nodes, any of which may be the active one.</summary>
    public IReadOnlyList<(string Host, int? Port)> Standbys { get; }

    /// <summary>How long a call may make no progress.</summary>
    public TimeSpan Timeout { get; }

    public long CacheBytes { get; }

    /// <summary>How many files an object store is asked to list at a time.</summary>
    public int PageSize { get; set; } = 1000;

    /// <summary>Whether the text has the form of a URL, and not of a path.</summary>
    public static bool IsUrl(string text) => Start().IsMatch(text);

    /// <summary>The path of a path or a <c>file://</c> URL, and null for any other URL.</summary>
    public static string? AsLocalPath(string text) => !IsUrl(text) ? text
        : !text.StartsWith("file://", StringComparison.OrdinalIgnoreCase) ? null
        : Uri.TryCreate(text, UriKind.Absolute, out var file) && file.Host == "" ? file.LocalPath
        : throw Refuse("is not of the form file:///PATH, with three slashes");

    /// <summary>Takes what may be secret out of every URL and connection string in a message.</summary>
    public static string Redact(string message) => PasswordValue().Replace(
        Query().Replace(Credentials().Replace(message, $"{Hidden}@"), $"?{Hidden}"), Hidden);

    /// <summary>The URL without credentials or options, which may be shown and recorded.</summary>
    public override string ToString() => NameOf("");

    /// <summary>No message repeats the text, since a mistyped URL may have its password anywhere.</summary>
    public static StoreUrl Parse(string text)
    {
        var scheme = Start().Match(text).Groups["scheme"].Value.ToLowerInvariant();
        if (!OptionsByScheme.ContainsKey(scheme))
        {
            var known = string.Join(", ", OptionsByScheme.Keys.Select(name => $"{name}://"));
            throw Refuse($"starts with {scheme}://, which is none of {known} or file://");
        }

        return Form().Match(text) is { Success: true } parts ? new(scheme, parts) : throw Refuse(
            $"does not go on from {scheme}:// as USER:PASSWORD@HOST/PATH?OPTION=VALUE. Within a part, write @ as " +
            "%40, / as %2F and ? as %3F");
    }

    /// <summary>Whether a path stays within its folder, and fits on one line of a command.</summary>
    public static bool IsPlain(string path) =>
        path == "" || !(path.Any(char.IsControl) || path.Split('/').Any(name => name is "" or "." or ".."));

    public static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is [_, ..] value ? value : null;

    public string? Option(string name) => options.GetValueOrDefault(name);

    public string PathOf(string key) => $"{Path}/{key}".Trim('/');

    public string NameOf(string key) => $"{Scheme}://{Host}{(Port is null ? "" : $":{Port}")}/{PathOf(key)}";

    /// <summary>Takes the secrets out of what a server or a library has said, which may quote a request.</summary>
    public string Scrub(string message) => new[] { Password, Option("delegation") }.OfType<string>()
        .SelectMany(secret => new[] { secret, Uri.EscapeDataString(secret) })
        .Aggregate(Redact(message), (text, secret) => text.Replace(secret, Hidden, StringComparison.Ordinal));

    private static int WholeNumber(string name, string text, int least, int most) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw Refuse($"needs a whole number from {least} to {most} as its {name}");

    private static Uri ReadEndpoint(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var endpoint) && endpoint is { Scheme: "http" or "https", Query: "" }
            ? endpoint
            : throw Refuse("needs an endpoint such as https://HOST:PORT");

    private static (string, int?) ReadServer(string text) =>
        Form().Match($"x://{text}") is { Success: true, Groups: var parts } && !text.Any("/?@".Contains)
            ? (parts["host"].Value, ReadPort(parts["port"].Value))
            : throw Refuse("needs standby=HOST:PORT, with commas between several");

    private static int? ReadPort(string text) => text == "" ? null : WholeNumber("port", text, 1, ushort.MaxValue);

    private static InvalidUrlException Refuse(string fault) => new($"The URL {fault}.");

    private void AddOption(string option)
    {
        string[] known = [.. OptionsByScheme[Scheme], "timeout", "cache_mb"];
        if (option.Split('=', 2) is not [var name, [_, ..] value] || !known.Contains(name)
            || !options.TryAdd(name, Uri.UnescapeDataString(value)))
        {
            throw Refuse($"has an unknown, empty or repeated option. {Scheme}:// takes {string.Join(", ", known)}");
        }
    }

    // A store's URL that has lost a slash must not become a folder's name, secret and all.
    [GeneratedRegex(@"^((?<scheme>[A-Za-z][A-Za-z0-9+.-]+)://|(?<scheme>(?i:s3|az|s?ftps?|s?webhdfs)):)")]
    private static partial Regex Start();

    // An @ after the host would mean that a password with a slash in it had been taken for a host and a path.
    [GeneratedRegex(
        @"^[^:]+://((?<user>[^:/?]*)(:(?<password>[^/?]*))?@)?(?<host>[\w.-]+|\[[0-9A-Fa-f:.]+\])(:(?<port>[0-9]+))?" +
        @"(?<path>/[^?@]*)?(\?(?<query>[^@]*))?\z")]
    private static partial Regex Form();

    [GeneratedRegex(@"(?<=\w\w://)\S*@")]
    private static partial Regex Credentials();

    [GeneratedRegex(@"(?<=\w\w://[^\s?]*)\?[^\s']+")]
    private static partial Regex Query();

    [GeneratedRegex(@"(?<=\b(ssl)?password\s*=\s*)('([^'\\]|\\.)*'|\S*[^\s'.])", RegexOptions.IgnoreCase)]
    private static partial Regex PasswordValue();
}
