using System.Runtime.CompilerServices;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Tables.Records;

/// <summary>Reads one file's numbers with one decimal mark: the one given, or the one most of them show.</summary>
internal sealed class NumberReader(RecordReader file, TableOptions options)
{
    private char? mark = options.DecimalMark is null or '.' or ','
        ? options.DecimalMark
        : throw new InvalidInputException($"The decimal mark ({options.Spell("decimal")}) must be a point or a comma.");

    private long points;
    private long commas;

    /// <summary>Null while no number has shown it.</summary>
    public char? Mark => mark ?? (points + commas == 0 ? null : points >= commas ? '.' : ',');

    /// <summary>Counts cells of a number column as evidence, before any is read.</summary>
    public void Observe(NumberForm form, long count = 1)
    {
        // Where commas separate the cells, 1.500 is what any program writes for one and a half.
        var isPoint = form == NumberForm.Point || (form == NumberForm.AmbiguousPoint && file.Separator == ',');
        points += isPoint ? count : 0;
        commas += form == NumberForm.Comma ? count : 0;
    }

    /// <summary>Reads a cell of the file's current row. A missing value is NaN.</summary>
    /// <exception cref="InvalidInputException">It is one of two numbers, and nothing says which.</exception>
    public bool TryRead(int column, out double value)
    {
        var cell = file.CellAt(column);
        if (cell.Kind != CellKind.Untyped)
        {
            return cell.TryGetNumber(out value);
        }

        var text = file[column];
        if (mark is null && text.ContainsAny('.', ','))
        {
            mark = Mark ?? Settle(text, column);
        }

        return NumberText.TryParse(text, mark ?? '.', out value);
    }

    /// <summary>A short cut for <see cref="TryRead"/>, which is still to be tried if this fails.</summary>
    /// <param name="raw">An untyped cell as it stands in the file.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryReadBare(ReadOnlySpan<char> raw, out double value) =>
        BareNumber.TryParse(raw, out value) && (mark == '.' || !raw.Contains('.'));

    private char? Settle(ReadOnlySpan<char> text, int column)
    {
        var form = NumberText.Classify(text);
        Observe(form);
        if (Mark is not null || form == NumberForm.NotANumber)
        {
            return Mark;
        }

        var doubt = $"Line {file.Line}, column {UserText.Quote(file.Names[column])}: {UserText.Quote(text)} " +
            "could have a decimal mark or a thousands separator";
        if (form == NumberForm.AmbiguousComma || file.Separator == ';')
        {
            throw new InvalidInputException(
                $"{doubt}. Give {options.Spell("decimal", ".")} or {options.Spell("decimal", ",")} to say which, " +
                "or save the file with commas between cells and plain numbers such as 1500 or 1.5.");
        }

        file.Warnings.Add($"{doubt}. It was read as a decimal point; {options.Spell("decimal")} settles it.");
        return '.';
    }
}
