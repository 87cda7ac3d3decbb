using Serving.Inference.Schema;

namespace Serving.Tables.Records;

/// <param name="StartsQuoted">Whether its first cell is in quotes in a CSV.</param>
internal sealed record SampledRecord(int Line, string[] Cells, bool StartsQuoted = false)
{
    /// <summary>The number of cells up to the last that is not blank.</summary>
    public int Extent { get; } = Array.FindLastIndex(Cells, cell => !string.IsNullOrWhiteSpace(cell)) + 1;

    public int FilledCells => Cells.Count(cell => !string.IsNullOrWhiteSpace(cell));
}

/// <summary>Tells the header of a CSV or a sheet from any title above it, by the first records.</summary>
internal static class HeaderSearch
{
    public const int SampledRecords = 100;

    /// <summary>
    /// The header's index. A title may be as wide as the table, or have more lines than a request has rows. The names
    /// of a model's inputs settle that.
    /// </summary>
    public static int Find(List<SampledRecord> records, InputSchema? schema)
    {
        var guess = Guess(records);
        if (schema is not { IsPositional: false, Fields: [var first, ..] } || records[guess].Cells.Contains(first.Name))
        {
            return guess;
        }

        bool HasAll(SampledRecord record) => record.Extent >= schema.Fields.Length && HasInputs(record.Cells, schema);
        return !HasAll(records[guess]) && records.FindIndex(HasAll) is >= 0 and var found ? found : guess;
    }

    /// <summary>Whether a header has the columns that scoring or training is known to need.</summary>
    public static bool HasNeeded(string[] header, TableOptions options) => options.Schema is { } schema
        ? schema.IsPositional ? header.Length >= schema.Fields.Length : HasInputs(header, schema)
        : Has(header, options.Include.Where(name => !name.Contains('*')).Concat(options.Categorical).Append(
            options.Target).OfType<string>());

    public static int MostCommon(IEnumerable<int> values) =>
        values.CountBy(value => value).DefaultIfEmpty().MaxBy(count => (count.Value, count.Key)).Key;

    private static bool HasInputs(string[] header, InputSchema schema) => Has(
        header.Select(name => schema.IndexOf(name) is >= 0 and var field ? schema.Fields[field].Name : name),
        schema.Fields.Select(field => field.Name));

    private static bool Has(IEnumerable<string> header, IEnumerable<string> needed) =>
        header.Select(name => CellText.Fold(name)).ToHashSet().IsSupersetOf(needed.Select(name => CellText.Fold(name)));

    // The first record as wide as the table, unless it holds numbers: then it is a row under a short header.
    private static int Guess(List<SampledRecord> records)
    {
        var width = MostCommon(records.Select(record => record.Extent));
        var first = records.FindIndex(record => record.Extent >= width && 2 * record.FilledCells >= width);
        if (first <= 0)
        {
            return 0;
        }

        // Under a one-cell title, a header may name some of its columns by number, such as years.
        var numbers = records[first].Cells.Count(NumberText.IsNumber);
        var isRow = records[first - 1].FilledCells > 1 ? numbers > 0 : numbers == records[first].FilledCells;
        return isRow ? first - 1 : first;
    }
}
