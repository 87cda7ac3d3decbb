using System.Globalization;
using Serving.Tables.Records;

namespace Serving.Tables.Arrow;

/// <summary>How an array's buffers hold its values.</summary>
internal enum Layout
{
    Unreadable,
    Null,
    Bits,
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float16,
    Float32,
    Float64,
    Decimal,
    Text,
    LargeText,
    TextView,
}

/// <summary>What a format string of Arrow's C data interface says. The children are those of the type.</summary>
internal sealed record ArrowType(string Name, string Format, ArrowType[] Children, ArrowType? Dictionary)
{
    public Layout Layout { get; } = Format switch
    {
        "n" => Layout.Null,
        "b" => Layout.Bits,
        "c" => Layout.Int8,
        "C" => Layout.UInt8,
        "s" => Layout.Int16,
        "S" => Layout.UInt16,
        "i" or "tdD" or "tts" or "ttm" => Layout.Int32,
        "I" => Layout.UInt32,
        "l" or "tdm" or "ttu" or "ttn" or ['t', 's', _, ':', ..] => Layout.Int64,
        "L" => Layout.UInt64,
        "e" => Layout.Float16,
        "f" => Layout.Float32,
        "g" => Layout.Float64,
        ['d', ':', ..] => Layout.Decimal,
        "u" or "z" => Layout.Text,
        "U" or "Z" => Layout.LargeText,
        "vu" or "vz" => Layout.TextView,
        _ => Layout.Unreadable,
    };

    /// <summary>Set for a date, a time of day or a timestamp.</summary>
    public long? NanosecondsPerUnit { get; } = Format switch
    {
        "tdD" => TypedValues.NanosecondsPerDay,
        ['t', _, 's', ..] => 1_000_000_000,
        ['t', _, 'm', ..] => 1_000_000,
        ['t', _, 'u', ..] => 1000,
        ['t', _, 'n', ..] => 1,
        _ => null,
    };

    public bool IsText => Layout is Layout.Text or Layout.LargeText or Layout.TextView;

    public bool IsTimeOfDay => Format is ['t', 't', _];

    /// <summary>A timestamp that names any time zone counts from the epoch in UTC.</summary>
    public bool IsUtc => Format is ['t', 's', _, ':', _, ..];

    public bool IsStruct => Format == "+s";

    /// <summary>The number of values in each row of a fixed-size list.</summary>
    public int? ListSize => Format is ['+', 'w', ':', ..] ? Parameters[0] : null;

    public int DecimalScale => Parameters[1];

    public int DecimalBytes => Parameters is [_, _, var bits] ? bits / 8 : 16;

    public string WhyUnreadable => Format switch
    {
        ['+', 'r'] => "a run-end encoded value",
        ['+', ..] => "nested values",
        ['t', ..] => "a duration",
        _ => "binary data",
    };

    private int[] Parameters { get; } = Format is ['d', ':', ..] or ['+', 'w', ':', ..]
        ? [.. Format.Split(':')[1].Split(',').Select(number => int.Parse(number, CultureInfo.InvariantCulture))]
        : [];
}
