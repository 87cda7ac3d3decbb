using System.Runtime.CompilerServices;
using nietras.SeparatedValues;
using Serving.Inference;

namespace Serving.Tables.Csv;

/// <summary>Splits text into records and cells, knowing nothing of headers or types.</summary>
internal sealed class CsvRecords(char separator, string start, Func<ReadOnlyMemory<char>>? readMore = null)
    : IDisposable
{
    private SepReader? reader;
    private char[] unescaped = [];

    public int CellCount => reader!.Current.ColCount;

    /// <summary>The line on which the record starts, counted from 1.</summary>
    public int Line { get; private set; }

    public bool IsBlankLine => CellCount == 1 && Raw(0).IsWhiteSpace();

    /// <summary>A cell's text without its quotes, valid until another cell is read.</summary>
    public ReadOnlySpan<char> this[int cell]
    {
        get
        {
            var raw = Raw(cell);
            if (!raw.ContainsAny('"', QuoteFilter.HiddenQuote))
            {
                return raw;
            }

            if (raw.Trim() is not ['"', .. var inner, '"'])
            {
                return Unescape(raw, isQuoted: false);
            }

            return CsvText.Unguard(inner.Contains('"') ? Unescape(inner, isQuoted: true) : inner);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<char> Raw(int cell) => reader!.Current[cell].Span;

    public bool IsQuoted(int cell) => Raw(cell).Trim() is ['"', .., '"'];

    public bool MoveNext()
    {
        var nextLine = Line == 0 ? 1 : reader!.Current.LineNumberToExcl;
        try
        {
            reader ??= new SepReaderOptions(new Sep(separator)) { HasHeader = false, DisableColCountCheck = true }
                .From(new QuoteFilter(separator, start, readMore));
            Line = nextLine;
            return reader.MoveNext();
        }
        catch (NotSupportedException exception)
        {
            throw new InvalidInputException(
                $"The row on line {nextLine} runs on for millions of characters. Look there for an unclosed quote.",
                exception);
        }
    }

    /// <summary>Refuses a quote that is not closed, since it hides where the rows after it begin.</summary>
    public void RequireClosedQuotes()
    {
        var isBroken = Raw(CellCount - 1).Count('"') % 2 == 1;
        var spansLines = reader!.Current.LineNumberToExcl > Line + 1;
        for (var cell = 0; spansLines && cell < CellCount; cell++)
        {
            isBroken |= Raw(cell).ContainsAny('\r', '\n') && !IsQuoted(cell);
        }

        if (isBroken)
        {
            throw new InvalidInputException(
                $"The row on line {Line} opens a quote and does not close it at the end of the cell. " +
                "Close it, and write a quote inside a quoted cell twice.");
        }
    }

    public void Dispose() => reader?.Dispose();

    private ReadOnlySpan<char> Unescape(ReadOnlySpan<char> text, bool isQuoted)
    {
        if (unescaped.Length < text.Length)
        {
            unescaped = new char[2 * text.Length];
        }

        var length = 0;
        for (var index = 0; index < text.Length; index++)
        {
            unescaped[length++] = text[index] == QuoteFilter.HiddenQuote ? '"' : text[index];
            if (isQuoted && text[index..] is ['"', '"', ..])
            {
                index++;
            }
        }

        return unescaped.AsSpan(0, length);
    }
}
