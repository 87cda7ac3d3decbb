using Serving.Formats.Pmml.Fields;
using Serving.Inference.Schema;

namespace Serving.Formats.Pmml.Expressions;

/// <summary>The expressions that normalise, bin or look up a field.</summary>
internal static class Mappings
{
    public static Value Indicate(Element norm, Value field)
    {
        var matches = field.Term.Is(field.Code(norm.Required("value"), norm));
        return new Value(matches, DataType.Double).IfMissing(norm["mapMissingTo"], norm);
    }

    public static Value Normalise(Element norm, Value field)
    {
        var x = field.Number(norm);
        var points = Points(norm, "orig", "norm");
        var (first, last, line) = (points[0], points[^1], Interpolate(x, points));
        var result = norm.Choice("outliers", "asIs") switch
        {
            "asIs" => line,
            "asMissingValues" => line.MissingWhere(x.Below(first.From) | x.Above(last.From)),
            "asExtremeValues" => x.Below(first.From).Choose(first.To, x.Above(last.From).Choose(last.To, line)),
            _ => throw norm.Unknown("outliers"),
        };
        return new Value(
            norm.OptionalNumber("mapMissingTo") is { } value ? x.IsMissing.Choose(value, result) : result,
            DataType.Double);
    }

    /// <summary>The inverse of a NormContinuous, for a network's output.</summary>
    public static Term Denormalise(Element norm, Term x) => Interpolate(x, Points(norm, "norm", "orig"));

    public static Value Discretise(Element discretize, Value field)
    {
        var bins = discretize.All("DiscretizeBin");
        var position = field.Term.Graph.Constant(bins.Length);
        foreach (var (index, bin) in bins.Index().Reverse())
        {
            position = Intervals.Contains(bin.RequiredChild("Interval"), field).Choose(index, position);
        }

        position = field.Term.IsMissing.Choose(bins.Length + 1, position);
        return Results(discretize, position, bins.Select(bin => bin.Required("binValue")));
    }

    public static Value Map(Element map, Value[] fields, Graph graph)
    {
        if (map.Child("TableLocator") is not null)
        {
            return Value.Refuse(graph, "a TableLocator");
        }

        // The key is a number with one digit for each field: the position of its value among the table's.
        var rows = map.All("InlineTable", "row");
        var (key, rowKeys, combinations) = ((Term?)null, new double[rows.Length], 1.0);
        foreach (var (pair, field) in map.All("FieldColumnPair").Zip(fields))
        {
            var column = pair.Required("column");
            var codes = Array.ConvertAll(
                rows, row => Cell(row, column) is { } cell ? field.Code(cell, row) : double.NaN);
            var digits = codes.Distinct().Index().ToDictionary(code => code.Item, code => (double)code.Index);
            var digit = graph.Lookup(field.Term, digits.Select(code => (code.Key, code.Value)), digits.Count);
            var radix = digits.Count + 1.0;
            key = key is null ? digit : (key * radix) + digit;
            rowKeys = [.. rowKeys.Select((earlier, row) => (earlier * radix) + digits[codes[row]])];
            combinations *= radix;
        }

        if (key is null || combinations > CellText.LargestExactInteger)
        {
            return Value.Refuse(graph, $"a MapValues of {fields.Length} columns");
        }

        var positions = rowKeys.Select((rowKey, row) => (rowKey, (double)row));
        var output = map.Required("outputColumn");
        var position = graph.Lookup(key.Value, positions, rows.Length, rows.Length + 1);
        return Results(map, position, rows.Select(row => Cell(row, output)));
    }

    // A column's name may have a namespace prefix, and elements here have none.
    private static string? Cell(Element row, string column) => row.Child(column[(column.IndexOf(':') + 1)..])?.Text;

    // After the listed results come those for no match and for a missing value.
    private static Value Results(Element mapping, Term position, IEnumerable<string?> listed)
    {
        string?[] results = [.. listed, mapping["defaultValue"], mapping["mapMissingTo"]];
        var type = Value.TypeOf(mapping, position.Graph) ?? DataType.String;
        var value = Folding.Tabulate(position, results, type);
        return Array.Find(results, result => result is not null && value.TryCode(result) is null) is { } misfit
            ? throw mapping.Error($"{UserText.Quote(misfit)} is not of its dataType")
            : value;
    }

    private static (double From, double To)[] Points(Element norm, string from, string to)
    {
        var points = norm.All("LinearNorm").Select(point => (point.Number(from), point.Number(to))).Order().ToArray();
        return points.Length >= 2 ? points : throw norm.Error("it needs two LinearNorm elements or more");
    }

    // The first and last pieces go on for ever.
    private static Term Interpolate(Term x, (double From, double To)[] points)
    {
        Term Piece(int index)
        {
            var (start, end) = (points[index], points[index + 1]);
            return ((x - start.From) / (end.From - start.From) * (end.To - start.To)) + start.To;
        }

        var result = Piece(points.Length - 2);
        for (var index = points.Length - 3; index >= 0; index--)
        {
            result = x.AtMost(points[index + 1].From).Choose(Piece(index), result);
        }

        return result;
    }
}
