using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Serving.Inference.Schema;

namespace Serving.Tables.Records;

internal enum CellKind
{
    Missing,
    Number,
    Boolean,
    Text,

    /// <summary>A CSV's cell, whose text is in its reader and whose type depends on its whole column.</summary>
    Untyped,

    /// <summary>Something that is no single value, such as a list. Its text says what.</summary>
    Unreadable,
}

/// <summary>One value of a record, with the type that its file gives it. The default is a missing value.</summary>
internal readonly partial struct Cell
{
    private readonly string? text;

    // A whole number that its double holds exactly, whose text is made only if it is asked for.
    private readonly bool isShortWhole;

    private Cell(CellKind kind, string? text, double number = double.NaN, bool isShortWhole = false) =>
        (Kind, this.text, Number, this.isShortWhole) = (kind, text, number, isShortWhole);

    public static Cell Untyped { get; } = new(CellKind.Untyped, null);

    public CellKind Kind { get; }

    /// <summary>A number's value, or 1 or 0 for a boolean.</summary>
    public double Number { get; }

    /// <summary>A finite number's text is valid JSON, and has every digit even where a double does not.</summary>
    public string Text => text ?? (isShortWhole ? ((long)Number).ToString(CultureInfo.InvariantCulture)
        : Kind == CellKind.Number ? Spell(Number)
        : "");

    /// <summary>The value of a number that is written as a whole one.</summary>
    public BigInteger? Whole => isShortWhole ? new BigInteger(Number)
        : Kind == CellKind.Number && text?.AsSpan().ContainsAny(".eE") == false
            ? BigInteger.Parse(text, CultureInfo.InvariantCulture)
            : null;

    /// <summary>Whether this is a whole number that a double would change, as it does a long identifier.</summary>
    public bool IsTooLongForDouble => Math.Abs(Number) >= CellText.LargestExactInteger
        && Whole is { } whole && (double.IsInfinity(Number) || whole != new BigInteger(Number));

    public static Cell Of(string text) => new(CellKind.Text, text);

    public static Cell Of(bool truth) => new(CellKind.Boolean, truth ? "true" : "false", truth ? 1 : 0);

    public static Cell Of(double number) => double.IsNaN(number) ? default : new(CellKind.Number, null, number);

    public static Cell Of(long whole) => Math.Abs((double)whole) < CellText.LargestExactInteger
        ? new(CellKind.Number, null, whole, isShortWhole: true)
        : new(CellKind.Number, whole.ToString(CultureInfo.InvariantCulture), whole);

    /// <summary>The number that a text spells plainly, as JSON would, or null.</summary>
    public static Cell? OfPlainNumber(string text) => PlainNumber().IsMatch(text)
        ? new(CellKind.Number, text, double.Parse(text, CultureInfo.InvariantCulture))
        : null;

    /// <summary>ISO 8601 text. Midnight is its date alone, since a workbook cannot tell them apart.</summary>
    /// <param name="nanoseconds">What is left of the time below its ticks.</param>
    public static Cell Of(DateTime time, long nanoseconds = 0)
    {
        var fraction = (time.Ticks % TimeSpan.TicksPerSecond * TimeSpan.NanosecondsPerTick) + nanoseconds;
        var isUtc = time.Kind == DateTimeKind.Utc;
        var text = time.TimeOfDay == TimeSpan.Zero && fraction == 0 && !isUtc
            ? time.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)
            : string.Create(CultureInfo.InvariantCulture, $"{time:s}.{fraction:D9}").TrimEnd('0').TrimEnd('.');
        return Of(isUtc ? text + "Z" : text);
    }

    public static Cell Of(TimeSpan time) => Of(time.ToString("c", CultureInfo.InvariantCulture));

    /// <param name="what">Such as "a list".</param>
    public static Cell Unreadable(string what) => new(CellKind.Unreadable, what);

    /// <summary>Reads a number, or text that spells one with a decimal point. A missing value is NaN.</summary>
    public bool TryGetNumber(out double value)
    {
        value = Kind == CellKind.Number ? Number : double.NaN;
        return Kind is CellKind.Number or CellKind.Missing
            || (Kind == CellKind.Text && CellText.TryParseNumber(text, out value));
    }

    // As pandas and Spark write a double, so that a class label is spelt as in their CSV.
    private static string Spell(double number) =>
        CellText.Format(number) is var text && text.AsSpan().ContainsAny(".EI") ? text : text + ".0";

    [GeneratedRegex(@"^-?(0|[1-9][0-9]{0,399})(\.[0-9]+)?([eE][+-]?[0-9]+)?\z")]
    private static partial Regex PlainNumber();
}
