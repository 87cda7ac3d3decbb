using System.Globalization;
using System.Text.RegularExpressions;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>A workbook keeps dates and times as numbers of days, and only a cell's format tells them apart.</summary>
internal sealed partial class CellFormats
{
    private const double DaysFrom1900To1904 = 1462;
    private const double DaysToYear10000 = 2_958_465.999_999;

    // Excel counts a 29 February 1900.
    private const double DayAfterFalseLeapDay = 61;

    private readonly List<Meaning> meanings = [];
    private readonly bool countsFrom1904;

    public CellFormats(Workbook workbook)
    {
        countsFrom1904 = workbook.CountsFrom1904;
        var custom = new Dictionary<int, Meaning>();
        var section = "";
        foreach (var element in workbook.ElementsOfType("styles"))
        {
            section = element.Depth == 1 ? element.LocalName : section;
            int Id() => int.Parse(element["numFmtId"] ?? "0", CultureInfo.InvariantCulture);
            if (section == "numFmts" && element.LocalName == "numFmt")
            {
                custom[Id()] = MeaningOf(element["formatCode"] ?? "");
            }
            else if (section == "cellXfs" && element.LocalName == "xf")
            {
                meanings.Add(custom.GetValueOrDefault(Id(), MeaningOf(Id())));
            }
        }
    }

    private enum Meaning
    {
        Number,
        Date,
        Time,
    }

    /// <param name="style">The index of the cell's format.</param>
    public Cell Read(double number, int style) => meanings.ElementAtOrDefault(style) switch
    {
        Meaning.Date => ReadDate(countsFrom1904 ? number + DaysFrom1900To1904 : number),
        Meaning.Time => Math.Abs(number) < DaysToYear10000
            ? Cell.Of(TimeSpan.FromMilliseconds((long)Math.Round(number * TimeSpan.MillisecondsPerDay)))
            : Cell.Unreadable("a time that is out of range"),
        _ => double.IsInteger(number) && Math.Abs(number) <= CellText.LargestExactInteger
            ? Cell.Of((long)number)
            : Cell.Of(number),
    };

    private static Cell ReadDate(double days) => days is >= 0 and < DaysToYear10000
        ? Cell.Of(DateTime.FromOADate(days < DayAfterFalseLeapDay ? days + 1 : days))
        : Cell.Unreadable("a date that is out of range");

    // The formats that need no code: ECMA-376, part 1, 18.8.30.
    private static Meaning MeaningOf(int id) => id switch
    {
        (>= 18 and <= 21) or 32 or 33 or (>= 45 and <= 47) => Meaning.Time,
        (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 50 and <= 58) => Meaning.Date,
        _ => Meaning.Number,
    };

    private static Meaning MeaningOf(string code)
    {
        var letters = Decoration().Replace(code, "").AsSpan();
        return !StartsWithDatePart().IsMatch(letters) ? Meaning.Number
            : letters.ContainsAny("hHsS[") && !letters.ContainsAny("yYdD") ? Meaning.Time
            : Meaning.Date;
    }

    [GeneratedRegex("^[^0#?]*[yYdDhHsSmM]")]
    private static partial Regex StartsWithDatePart();

    // Literal text, padding, colours, conditions and locales, but not the [h] of an elapsed time.
    [GeneratedRegex("""  "[^"]*"? | [\\_*]. | \[(?![hms]+\])[^\]]*\]?  """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Decoration();
}
