using System.Text.RegularExpressions;

namespace Serving.Registry.Database.Postgres;

/// <summary>The two ways in which libpq takes its settings: as a URL, and as <c>keyword=value</c> pairs.</summary>
internal static partial class LibpqSyntax
{
    /// <summary>The settings by libpq's keywords, or null if the text has neither form.</summary>
    /// <exception cref="FormatException">It starts as one of them, and does not go on so.</exception>
    public static Dictionary<string, string>? Read(string address) =>
        UrlStart().IsMatch(address) ? ReadUrl(address)
        : PairsStart().IsMatch(address) ? ReadPairs(address)
        : null;

    private static Dictionary<string, string> ReadUrl(string address)
    {
        var url = Require(Url().Match(address.Trim()));
        string Part(string name) =>
            Uri.UnescapeDataString(string.Join(',', url.Groups[name].Captures.Select(part => part.Value)));

        var settings = new Dictionary<string, string>
        {
            ["user"] = Part("user"),
            ["password"] = Part("password"),
            ["host"] = Part("host"),
            ["port"] = Part("port"),
            ["dbname"] = Part("dbname"),
        };
        foreach (var parameter in url.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var pair = Array.ConvertAll(parameter.Split('=', 2), Uri.UnescapeDataString);
            settings[pair[0]] = pair.Length == 2 ? pair[1] : throw new FormatException();
        }

        return settings;
    }

    private static Dictionary<string, string> ReadPairs(string address)
    {
        var pairs = Require(Pairs().Match(address)).Groups;
        var settings = new Dictionary<string, string>();
        foreach (var (keyword, value) in pairs["keyword"].Captures.Zip(pairs["value"].Captures))
        {
            settings[keyword.Value] = Escape().Replace(value.Value, "$1");
        }

        return settings;
    }

    private static Match Require(Match match) => match.Success ? match : throw new FormatException();

    [GeneratedRegex(@"\A\s*[\w+]+://")]
    private static partial Regex UrlStart();

    // Npgsql's own form has a semicolon after its first value, or else capitals.
    [GeneratedRegex(@"\A\s*[a-z_]+\s*=\s*('([^'\\]|\\.)*'|[^\s;']*)(\s+[a-z_]+\s*=|\s*\z)")]
    private static partial Regex PairsStart();

    // An @ after the hosts would mean that part of a password with a slash in it had been taken for the database.
    [GeneratedRegex(
        """
        \A (?i:postgres(ql)?):// ( (?<user>[^:/?]*) (:(?<password>[^/?]*))? @ )?
        ( (\[(?<host>[^\]/]+)\]|(?<host>[^:,/?@\[]*)) (:(?<port>[0-9]*)|(?<port>)) , )*
        (\[(?<host>[^\]/]+)\]|(?<host>[^:,/?@\[]*)) (:(?<port>[0-9]*)|(?<port>))
        ( / (?<dbname>[^?@]*) )? ( \? (?<query>.*) )? \z
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Url();

    [GeneratedRegex(
        """
        \A (?> \s* (?<keyword>\w+) \s*=\s* ( '(?<value>([^'\\]|\\.)*)' | (?!')(?<value>([^\s\\]|\\.)*) ) )+ \s* \z
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Pairs();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
