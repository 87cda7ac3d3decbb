using System.Runtime.CompilerServices;
using System.Text;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Csv;

/// <summary>The front end of all CSV reading: the rows below a file's header, once. Leaves its stream open.</summary>
internal sealed class CsvFile : RecordReader
{
    private const int LongestSample = 1 << 22;

    private readonly TableOptions options;
    private readonly TextDecoder text;
    private readonly CsvRecords records;
    private int firstLine;

    public CsvFile(Stream stream, TableOptions options)
    {
        this.options = options;
        text = new TextDecoder(stream, options, Warnings.Add);
        var sample = ReadSample(out var isWhole);
        Layout = CsvLayout.Detect(sample, isWhole, options);
        records = new CsvRecords(Layout.Separator, sample, text.Read);
        firstLine = Layout.Header.Line + 1;
        if (Names.Any(name => name.AsSpan().ContainsAny('\0', TextDecoder.Undecodable)))
        {
            throw NotText(Layout.Header.Line);
        }

        if (Layout.HasTitle)
        {
            Warnings.Add($"The header is on line {Layout.Header.Line}; the text above it was skipped.");
        }

        if (Layout.HasRowNames)
        {
            Warnings.Add("The header is one cell short, so each row's first cell was taken as the row's name.");
        }
    }

    public CsvLayout Layout { get; }

    public override string[] Names => Layout.Names;

    public override int Line => records.Line;

    public override string Subject => "CSV";

    public override string Unit => "line";

    public override string HeaderPlace => $" on line {Layout.Header.Line}";

    public override char? Separator => Layout.Separator;

    public override IEnumerable<string[]> Sample =>
        Layout.Rows.Where(row => Layout.Fits(row.Cells.Length, row.Extent)).Select(row => row.Cells);

    /// <summary>The number of cells in the current row.</summary>
    public int Width => records.CellCount;

    public override bool IsEmptyRow => Extent() == 0;

    /// <summary>A cell of the current row, valid until another is read. Empty past the row's end.</summary>
    public override ReadOnlySpan<char> this[int column]
    {
        get
        {
            var cell = column < Width ? records[column] : [];
            return cell.Contains(TextDecoder.Undecodable) ? throw NotText(Line) : cell;
        }
    }

    /// <summary>A cell as it stands in the file, with any quotes and invalid bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<char> Raw(int column) => column < Width ? records.Raw(column) : [];

    public override Cell CellAt(int column) => Cell.Untyped;

    public override void ReadHeaderAsRow()
    {
        if (Layout.Header.Line > 1)
        {
            throw new InvalidInputException(
                $"The CSV has no header, and the lines above line {Layout.Header.Line} may or may not be rows. " +
                "Put a line of column names above the first row.");
        }

        firstLine = 1;
        Warnings.Add("Line 1 holds numbers, so it was read as a row, not a header.");
    }

    /// <summary>Moves to the next row. A blank line is one only in a file with one column.</summary>
    public override bool MoveNext()
    {
        while (records.MoveNext())
        {
            records.RequireClosedQuotes();
            if (Line >= firstLine && (Names.Length == 1 || !records.IsBlankLine))
            {
                return true;
            }
        }

        return false;
    }

    public override string? Fault()
    {
        if (Width == Names.Length || Layout.Fits(Width, Extent()) || IsEmptyRow)
        {
            return null;
        }

        var separator = UserText.Quote([Layout.Separator]);
        var advice = Width < Names.Length
            ? "give every column a cell, empty for a missing value"
            : $"put quotes round a value that holds {separator} (or give another {options.Spell("separator")})";
        return $"line {Line} has {UserText.Count(Width, "cell")} but the header has {Names.Length}; {advice}";
    }

    public override void Dispose()
    {
        records.Dispose();
        text.Dispose();
    }

    private int Extent()
    {
        var extent = Width;
        while (extent > 0 && records[extent - 1].IsWhiteSpace())
        {
            extent--;
        }

        return extent;
    }

    private string ReadSample(out bool isWhole)
    {
        var sample = new StringBuilder();
        var lines = 0;
        isWhole = false;
        while (!isWhole && lines <= HeaderSearch.SampledRecords && sample.Length < LongestSample)
        {
            var part = text.Read().Span;
            isWhole = part.IsEmpty;
            lines += Math.Max(part.Count('\n'), part.Count('\r'));
            sample.Append(sample.Length == 0 ? part.TrimStart('\uFEFF') : part);
        }

        return sample.ToString();
    }

    private InvalidInputException NotText(int line) => new(
        $"Line {line} holds bytes that are not text in the file's encoding. " +
        $"Save the file as CSV in UTF-8, or name its encoding with {options.Spell("encoding")}.");
}
