using System.Globalization;
using System.Text.RegularExpressions;

namespace Serving.Registry.Search;

/// <summary>Reads MLflow's filters and sort keys.</summary>
internal static partial class FilterParser
{
    private const int MostClauses = 100;

    private const string Key = """
        (?: (?<kind>[A-Za-z]+) \. )? (?: `(?<name>[^`]*)` | "(?<name>[^"]*)" | (?<name>(?>[^\s=!<>`"'(),]+)) )
        """;

    // A quote inside a string is doubled.
    private const string Text = """
        (?<text> '(?>(?:[^']+|'')*)' | "(?>(?:[^"]+|"")*)" )
        """;

    private const RegexOptions Options =
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    public static List<Clause> ParseFilter(string filter)
    {
        filter = filter.Trim();
        List<Clause> clauses = [];
        for (var start = 0; start < filter.Length;)
        {
            var match = ClausePattern().Match(filter, start);
            clauses.Add(match.Success ? ToClause(match) : throw Unreadable(filter[start..]));
            start += match.Length;
        }

        return clauses.Count <= MostClauses
            ? clauses
            : throw RegistryException.Invalid($"A filter has at most {MostClauses} clauses.");
    }

    public static (SearchKey Key, bool Descending) ParseOrderKey(OrderKey key)
    {
        var match = OrderKeyPattern().Match(key.Text.Trim());
        return match.Success
            ? (ToKey(match) with { Dataset = key.Dataset }, match.Groups["descending"].Success)
            : throw RegistryException.Invalid(
                $"Cannot order by {Wording.Quote(key.Text)}. Write a key, such as metrics.auc or tags.`data set`, " +
                "and then perhaps ASC or DESC.");
    }

    private static Clause ToClause(Match match)
    {
        if (match.Groups["null"].Success)
        {
            var test = match.Groups["not"].Success ? Clause.IsNotNull : Clause.IsNull;
            return new Clause(ToKey(match), test, Value: null, match.Groups["clause"].Value);
        }

        var texts = match.Groups["text"].Captures.Select(text => Unquote(text.Value)).ToArray();
        object value = match.Groups["number"] is { Success: true } number
            ? double.Parse(number.Value, CultureInfo.InvariantCulture)
            : match.Groups["list"].Success ? texts : texts[0];
        var comparison = match.Groups["not"].Success ? "NOT IN" : match.Groups["operator"].Value.ToUpperInvariant();
        return new Clause(ToKey(match), comparison, value, match.Groups["clause"].Value);
    }

    private static SearchKey ToKey(Match match) =>
        new(ToKind(match.Groups["kind"].Value), match.Groups["name"].Value);

    private static KeyKind ToKind(string kind) => kind switch
    {
        "" or "attribute" or "attributes" or "attr" or "run" => KeyKind.Attribute,
        "metric" or "metrics" => KeyKind.Metric,
        "param" or "params" or "parameter" or "parameters" => KeyKind.Parameter,
        "tag" or "tags" => KeyKind.Tag,
        "dataset" or "datasets" => KeyKind.Dataset,
        _ => throw RegistryException.Invalid(
            $"{Wording.Quote(kind)} is not a kind of key. Use metrics, params, tags, datasets or attributes."),
    };

    private static string Unquote(string text) =>
        text[1..^1].Replace(new string(text[0], 2), text[..1], StringComparison.Ordinal);

    private static RegistryException Unreadable(string rest) => RegistryException.Invalid(
        $"Cannot read the filter from {Wording.Quote(rest)} on. Write clauses such as metrics.auc > 0.9 or " +
        "tags.`data set` LIKE 'q%', joined by AND. There is no OR, and there are no parentheses.");

    [GeneratedRegex(
        $"""
        \G (?<clause> {Key} (?>\s*)
          (?: (?<null> IS (?>\s+) (?<not>NOT(?>\s+))? NULL \b )
            | (?<operator> != | <= | >= | [=<>] | I?LIKE | (?<not>NOT\s+)? IN ) (?>\s*)
              (?: {Text}
                | (?<number> (?> [-+]? (?:[0-9]+\.?[0-9]*|\.[0-9]+) (?:e[-+]?[0-9]+)? ) )
                | (?<list> \( (?>\s*) (?> (?: {Text} \s* (?: ,\s* | (?=\)) ) )+ ) \) ) ) ) )
        (?: \z | (?>\s*) AND (?>\s+) (?!\z) )
        """,
        Options)]
    private static partial Regex ClausePattern();

    [GeneratedRegex($@"\A {Key} (?: (?>\s+) (?: ASC | (?<descending>DESC) ) )? \z", Options)]
    private static partial Regex OrderKeyPattern();
}
