using System.Globalization;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Csv;

/// <summary>A file's separator, header and row width, worked out from its first records.</summary>
internal sealed class CsvLayout
{
    private const string Separators = ",;\t|";

    private readonly List<SampledRecord> records;
    private readonly int header;
    private readonly int paddedWidth;

    private CsvLayout(char separator, List<SampledRecord> records, InputSchema? schema)
    {
        this.records = records;
        Separator = separator;
        header = HeaderSearch.Find(records, schema);
        HasRowNames = FindRowNames();
        Names = HasRowNames ? ["", .. Header.Cells] : Header.Cells;
        NamedWidth = Header.Extent + (HasRowNames ? 1 : 0);
        paddedWidth = HeaderSearch.MostCommon(Rows.Select(row => row.Cells.Length));
    }

    public char Separator { get; }

    public SampledRecord Header => records[header];

    public bool HasTitle => header > 0;

    /// <summary>Whether rows start with a name that has no cell in the header, as R's write.table has it.</summary>
    public bool HasRowNames { get; }

    /// <summary>The name above each cell of a row, untrimmed. Some may be blank.</summary>
    public string[] Names { get; }

    /// <summary>The number of cells up to the last that has a name.</summary>
    public int NamedWidth { get; }

    /// <summary>The sampled records below the header.</summary>
    public IEnumerable<SampledRecord> Rows => records.Skip(header + 1);

    private double Fit => (1.0 + Rows.Count(row => Fits(row.Cells.Length, row.Extent))) / records.Count;

    /// <param name="isWhole">False when the sample may stop in the middle of a record.</param>
    public static CsvLayout Detect(string sample, bool isWhole, TableOptions options)
    {
        var declared = DeclaredSeparator(sample);
        var separator = options.Separator ?? declared;
        if (separator is not (null or '\t' or (>= ' ' and <= '~' and not ('"' or '#'))))
        {
            throw new InvalidInputException(
                $"{UserText.Quote([separator.Value])} cannot be the separator. Use a comma, semicolon, tab or bar.");
        }

        var layouts = (separator?.ToString() ?? Separators)
            .Where(candidate => candidate == (separator ?? ',') || sample.Contains(candidate))
            .Select(candidate => new CsvLayout(
                candidate, Sample(sample, isWhole, candidate, declared is not null), options.Schema))
            .ToList();
        var ranked = layouts.Where(layout => layout.NamedWidth > 1 && (!layout.HasTitle || layout.Rows.Any()))
            .OrderByDescending(layout => (layout.Fit, layout.NamedWidth))
            .ToList();
        if (ranked is [var best, var next, ..] && best.Fit == next.Fit && best.NamedWidth < 2 * next.NamedWidth)
        {
            throw new InvalidInputException(
                $"Both {UserText.Quote([best.Separator])} and {UserText.Quote([next.Separator])} could be the " +
                $"separator on line {best.Header.Line}. Give {options.Spell("separator")} to say which, " +
                "or put a line such as sep=; at the top.");
        }

        return ranked.FirstOrDefault() ?? layouts[0];
    }

    /// <summary>
    /// Whether a row lines up with the header. Empty cells may trail only where most rows have them: in one row
    /// alone they mean that a stray separator has pushed its values along.
    /// </summary>
    public bool Fits(int width, int extent) =>
        width == Names.Length || width == NamedWidth
        || (width == paddedWidth && width > NamedWidth && extent <= NamedWidth);

    // Excel's first line, which it also writes in quotes.
    private static char? DeclaredSeparator(string sample) =>
        sample.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var separator, ..]
        && !char.IsLetterOrDigit(separator)
            ? separator
            : null;

    private static List<SampledRecord> Sample(string sample, bool isWhole, char separator, bool skipsFirstLine)
    {
        var sampled = new List<SampledRecord>();
        using var reader = new CsvRecords(separator, sample);
        while (sampled.Count <= HeaderSearch.SampledRecords && reader.MoveNext())
        {
            Limits.Columns.RequireOfInput(reader.CellCount, $"Line {reader.Line} of the CSV");
            var cells = Enumerable.Range(0, reader.CellCount).Select(cell => reader[cell].ToString());
            var record = new SampledRecord(reader.Line, [.. cells], reader.IsQuoted(0));
            if (record.Extent > 0 && !(skipsFirstLine && record.Line == 1))
            {
                sampled.Add(record);
            }
        }

        if (!isWhole && sampled.Count > 1)
        {
            sampled.RemoveAt(sampled.Count - 1);
        }

        return sampled.Count > 0
            ? sampled
            : throw new InvalidInputException("The CSV is empty. It needs a line of column names, then the rows.");
    }

    // Anything less than R's own quoted or counted names could be a stray separator in every row.
    private bool FindRowNames()
    {
        var rows = Rows.ToList();
        var isOneShort = rows.All(row => row.Cells.Length == Header.Cells.Length + 1)
            && rows.Any(row => row.Extent == row.Cells.Length);
        if (!isOneShort)
        {
            return false;
        }

        var names = rows.Select(row => row.Cells[0]).ToList();
        var counted = Enumerable.Range(1, rows.Count).Select(number => number.ToString(CultureInfo.InvariantCulture));
        var areQuoted = Header.StartsQuoted && rows.All(row => row.StartsQuoted);
        return Header.Extent > 1 && rows.Count > 1
            && (names.SequenceEqual(counted) || (areQuoted && names.Distinct().Count() == names.Count));
    }
}
