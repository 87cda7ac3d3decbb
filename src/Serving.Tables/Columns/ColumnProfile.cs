using System.Globalization;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Columns;

/// <summary>Counts the kinds of value in a column, to choose its type.</summary>
internal sealed class ColumnProfile(int column, string name, string unit)
{
    // Words among numbers are strays if they fill at most this share of the cells, or if a few words, such as
    // "unknown", stand among many different numbers.
    private const double StrayShare = 0.05;
    private const int FewWords = 3;
    private const int ManyNumbers = 20;
    private const int DigitsOfADouble = 15;

    private readonly Tally[] forms = [.. Enum.GetValues<NumberForm>().Select(_ => new Tally())];
    private readonly Tally codes = new();
    private readonly Tally longCodes = new();
    private readonly HashSet<string> distinctWords = [];
    private readonly HashSet<string> distinctNumbers = [];
    private int booleans;
    private int typedTexts;

    public int Column => column;

    public string Name => name;

    public bool IsCategorical { get; init; }

    public bool IsTarget { get; init; }

    public bool HasValues => Numbers + Words.Count > 0;

    /// <summary>Whether NA and its like mean a missing value: they do unless they stand among other words.</summary>
    public bool MarkersAreMissing => HasValues && Words.Count == booleans;

    // A format with types says so itself. Text among numbers, such as NA in a workbook, is judged as in CSV.
    private bool IsText => IsCategorical || (typedTexts > 0 && typedTexts == Numbers + Words.Count);

    // A few huge values among many different ones are amounts, which lose nothing that matters as doubles.
    private bool HoldsLongCodes => !IsTarget && Numbers == Of(NumberForm.Plain).Count
        && longCodes.Count > (distinctNumbers.Count > ManyNumbers ? StrayShare * Numbers : 0);

    private Tally Words => Of(NumberForm.NotANumber);

    private int Numbers => forms[(int)NumberForm.Plain..].Sum(tally => tally.Count);

    /// <summary>Counts the cell of the file's current row.</summary>
    public void Add(RecordReader file)
    {
        var cell = file.ReadableCellAt(column);
        if (cell.Kind == CellKind.Number && distinctNumbers.Count > ManyNumbers && !cell.IsTooLongForDouble)
        {
            Of(NumberForm.Plain).Add([], file.Line);
            return;
        }

        var text = file[column];
        var form = cell.Kind == CellKind.Untyped ? NumberText.Classify(text)
            : !cell.TryGetNumber(out var number) ? NumberForm.NotANumber
            : double.IsNaN(number) ? NumberForm.Missing
            : NumberForm.Plain;
        typedTexts += cell.Kind == CellKind.Text && form != NumberForm.Missing ? 1 : 0;
        Add(form, text, file.Line);
    }

    /// <summary>Gives the reader this column's evidence of the decimal mark.</summary>
    public void ShowNumbers(NumberReader reader)
    {
        if (!IsText && (Words.Count == 0 || HasStrays()))
        {
            foreach (var form in Enum.GetValues<NumberForm>())
            {
                reader.Observe(form, Of(form).Count);
            }
        }
    }

    /// <exception cref="InvalidInputException">It is a number column with something else in it.</exception>
    public InputType ChooseType(char? decimalMark, List<string> warnings)
    {
        var type = ChooseStoredType(decimalMark, warnings);
        if (type != InputType.Number || !HoldsLongCodes)
        {
            return type;
        }

        warnings.Add($"{Locate(longCodes)} has too many digits for a number, so the column was read as categories.");
        return InputType.Category;
    }

    /// <summary>For a file that keeps every digit. A number column with something else in it is text.</summary>
    public InputType ChooseTypeOrText(char? decimalMark, List<string> warnings)
    {
        var misfits = Words.Count == 0 ? Misfits(decimalMark) : HasStrays() ? Words : null;
        if (IsText || misfits is not { Count: > 0 })
        {
            return ChooseStoredType(decimalMark, warnings);
        }

        warnings.Add($"{Locate(misfits)} is not a number like the others, so the column was read as text.");
        return InputType.Category;
    }

    private InputType ChooseStoredType(char? decimalMark, List<string> warnings)
    {
        var type = IsText ? InputType.Category
            : Words.Count > 0 ? ChooseAmongWords(warnings)
            : ChooseAmongNumbers(decimalMark, warnings);
        return IsTarget && CouldBeLabels(decimalMark) ? InputType.Category : type;
    }

    private void Add(NumberForm form, ReadOnlySpan<char> text, int line)
    {
        Of(form).Add(text, line);
        if (form == NumberForm.NotANumber)
        {
            booleans += bool.TryParse(text, out _) ? 1 : 0;
            Remember(distinctWords, text, FewWords);
        }
        else if (form != NumberForm.Missing)
        {
            Remember(distinctNumbers, text, ManyNumbers);
            if (CellText.HasLeadingZero(text))
            {
                codes.Add(text, line);
            }
            else if (IsTooLongForDouble(text.Trim()))
            {
                longCodes.Add(text, line);
            }
        }
    }

    // Few values, each of which means the same to someone who does not know the file's way of writing numbers.
    private bool CouldBeLabels(char? decimalMark) => distinctNumbers.Count <= ManyNumbers
        && distinctNumbers.All(text => CellText.TryParseNumber(text, out _))
        && (Numbers == Of(NumberForm.Plain).Count || decimalMark == '.');

    private InputType ChooseAmongNumbers(char? decimalMark, List<string> warnings)
    {
        var hasFractions = Numbers > Of(NumberForm.Plain).Count;
        if (codes.Count > (hasFractions ? StrayShare * Numbers : 0))
        {
            warnings.Add($"{Locate(codes)} has a leading zero, so the column was read as categories.");
            return InputType.Category;
        }

        var misfits = Misfits(decimalMark);
        return misfits.Count == 0 ? InputType.Number : throw new InvalidInputException(
            $"{Locate(misfits)} does not fit the file's decimal mark, '{decimalMark}'. Write all numbers one way, " +
            "or give --decimal; if the column holds categories, name it in --categorical.");
    }

    private InputType ChooseAmongWords(List<string> warnings)
    {
        if (Numbers == 0 && Words.Count == booleans)
        {
            return InputType.Boolean;
        }

        if (HasStrays() && codes.Count <= StrayShare * Numbers)
        {
            throw new InvalidInputException(
                $"{Locate(Words)} is not a number, though the column has {UserText.Count(Numbers, "number")} and " +
                $"only {UserText.Count(Words.Count, "other value")}. Correct it or leave the cell empty, " +
                "or name the column in --categorical or --exclude.");
        }

        if (Numbers > Words.Count || IsAmount(Words.First))
        {
            warnings.Add($"{Locate(Words)} is not a plain number, so the column was read as categories.");
        }

        return InputType.Category;
    }

    private bool HasStrays() => Numbers > Words.Count
        && (Words.Count <= Math.Max(1, StrayShare * (Numbers + Words.Count))
            || (distinctWords.Count <= FewWords && distinctNumbers.Count > ManyNumbers));

    private Tally Misfits(char? decimalMark) => Of(decimalMark == ',' ? NumberForm.Point : NumberForm.Comma);

    private Tally Of(NumberForm form) => forms[(int)form];

    private string Locate(Tally tally) =>
        $"{char.ToUpperInvariant(unit[0])}{unit[1..]} {tally.FirstLine}, " +
        $"column {UserText.Quote(name)}: {UserText.Quote(tally.First)}";

    private static bool IsTooLongForDouble(ReadOnlySpan<char> text) =>
        text.Length > DigitsOfADouble && !text[1..].ContainsAnyExceptInRange('0', '9')
        && Cell.OfPlainNumber(text.ToString()) is { IsTooLongForDouble: true };

    // Such as $1,200 or 15%, or an accountant's (12) or 12-.
    private static bool IsAmount(string text) => NumberText.IsNumber(string.Concat(text.TrimEnd('-').Where(
        sign => sign is not ('%' or '(' or ')') && char.GetUnicodeCategory(sign) != UnicodeCategory.CurrencySymbol)));

    private static void Remember(HashSet<string> texts, ReadOnlySpan<char> text, int most)
    {
        if (texts.Count <= most)
        {
            texts.GetAlternateLookup<ReadOnlySpan<char>>().Add(text.Trim());
        }
    }

    private sealed class Tally
    {
        public int Count { get; private set; }

        public string First { get; private set; } = "";

        public int FirstLine { get; private set; }

        public void Add(ReadOnlySpan<char> text, int line)
        {
            if (Count++ == 0)
            {
                (First, FirstLine) = (text.Trim().ToString(), line);
            }
        }
    }
}
