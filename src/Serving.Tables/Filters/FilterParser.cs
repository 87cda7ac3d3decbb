using System.Globalization;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Filters;

/// <summary>Whether a row passes, given its cells in the filter's columns. As in SQL, null is unknown.</summary>
internal delegate bool? Condition(Cell[] row);

/// <summary>Turns a filter's text into a condition on the columns of a file.</summary>
internal sealed class FilterParser(string filter, RecordReader file)
{
    private const int MostDepth = 64;

    private readonly FilterTokens tokens = new(filter);

    /// <summary>The file's columns that the condition reads, in the order in which it takes them.</summary>
    public List<int> Columns { get; } = [];

    public Condition Parse()
    {
        Limits.FilterLength.RequireOfInput(filter.Length, "The filter");
        var condition = ParseAny(0);
        return tokens.Current == "" ? condition : throw tokens.Expected("'and', 'or' or the end");
    }

    private static Condition Any(List<Condition> parts) =>
        row => parts.Aggregate((bool?)false, (result, part) => result == true ? true : result | part(row));

    private static Condition All(List<Condition> parts) =>
        row => parts.Aggregate((bool?)true, (result, part) => result == false ? false : result & part(row));

    private static Condition Not(Condition condition) => row => !condition(row);

    private Condition ParseAny(int depth) => Any(ParseList("or", () => All(ParseList("and", () => ParsePart(depth)))));

    private List<Condition> ParseList(string separator, Func<Condition> parse)
    {
        List<Condition> parts = [parse()];
        while (tokens.Skip(separator))
        {
            parts.Add(parse());
        }

        return parts;
    }

    private Condition ParsePart(int depth)
    {
        if (depth > MostDepth)
        {
            throw tokens.Mistake("it is nested too deeply.");
        }

        if (tokens.Skip("not"))
        {
            return Not(ParsePart(depth + 1));
        }

        if (!tokens.Skip("("))
        {
            return ParseTest(ParseOperand());
        }

        var inner = ParseAny(depth + 1);
        tokens.Require(")");
        return inner;
    }

    private Condition ParseTest(Operand left)
    {
        if (tokens.Skip("is"))
        {
            var wantsMissing = !tokens.Skip("not");
            tokens.Require("null");
            return row => left.IsMissing(row) == wantsMissing;
        }

        if (tokens.Current is "==" or "!=" or "<" or "<=" or ">" or ">=")
        {
            var sign = tokens.Take();
            return left.Compare(sign, ParseOperand());
        }

        return tokens.Skip("not") ? Not(ParseIn(left)) : ParseIn(left);
    }

    private Condition ParseIn(Operand left)
    {
        if (!tokens.Skip("in"))
        {
            throw tokens.Expected("==, !=, <, <=, >, >=, 'in' or 'is' (put `backticks` round a name with spaces)");
        }

        tokens.Require("(");
        var matches = ParseList(",", () => left.Compare("==", ParseOperand()));
        tokens.Require(")");
        return Any(matches);
    }

    private Operand ParseOperand()
    {
        var text = tokens.Current;
        var operand = text switch
        {
            ['"' or '\'', ..] => Operand.Of(Cell.Of(tokens.Unquote())),
            ['`', ..] => FindColumn(tokens.Unquote()),
            _ when tokens.IsNumber =>
                Operand.Of(Cell.OfPlainNumber(text) ?? Cell.Of(double.Parse(text, CultureInfo.InvariantCulture))),
            _ when bool.TryParse(text, out var truth) => Operand.Of(Cell.Of(truth)),
            _ when text.Equals("null", StringComparison.OrdinalIgnoreCase) =>
                throw tokens.Mistake("write 'is null' or 'is not null' to test for a missing value."),
            _ when tokens.IsWord => FindColumn(text),
            _ => throw tokens.Expected("a column or a value"),
        };
        tokens.Take();
        return operand;
    }

    private Operand FindColumn(string name)
    {
        var found = file.Find(name);
        if (found is not [var column])
        {
            throw tokens.Mistake(found.Length > 1
                ? $"several columns are named {UserText.Quote(name)}. Rename one."
                : $"the {file.Subject} has no column {UserText.Quote(name)}. {file.Suggest(name)} " +
                    "Text goes in \"quotes\", and an awkward name in `backticks`.");
        }

        if (!Columns.Contains(column))
        {
            Columns.Add(column);
        }

        var index = Columns.IndexOf(column);
        return new Operand(file.Names[column], row => row[index]);
    }
}
