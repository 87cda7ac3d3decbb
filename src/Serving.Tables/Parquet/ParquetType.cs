using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Unicode;
using Serving.Common;
using Serving.Tables.Records;
using ConvertedType = Parquet.Meta.ConvertedType;

namespace Serving.Tables.Parquet;

/// <summary>
/// What a column's integers or bytes stand for, by its logical type or the older converted type. Field numbers are
/// those of SchemaElement and LogicalType in parquet.thrift.
/// </summary>
internal sealed class ParquetType
{
    private const int MostDecimalBytes = 128;
    private const int MostScale = 300;
    private const long NanosecondsPerDay = TimeSpan.TicksPerDay * TimeSpan.NanosecondsPerTick;

    private readonly int? scale;
    private readonly long? nanosecondsPerUnit;
    private readonly bool isTimeOfDay;
    private readonly bool isUtc;
    private readonly bool isUuid;
    private readonly bool isHalf;
    private readonly bool isInterval;

    public ParquetType(ThriftStruct element)
    {
        var converted = (ConvertedType?)element.Integer(6);
        var logical = element.Struct(10);
        var clock = logical?.Struct(7) ?? logical?.Struct(8);
        scale = (int?)(logical?.Struct(5)?.Integer(1)
            ?? (converted == ConvertedType.DECIMAL ? element.Integer(7) ?? 0 : null));
        nanosecondsPerUnit = clock?.Struct(2) is { } unit
            ? unit.Struct(1) is not null ? 1_000_000 : unit.Struct(2) is not null ? 1000 : 1
            : converted switch
            {
                ConvertedType.TIME_MILLIS or ConvertedType.TIMESTAMP_MILLIS => 1_000_000,
                ConvertedType.TIME_MICROS or ConvertedType.TIMESTAMP_MICROS => 1000,
                _ => converted == ConvertedType.DATE || logical?.Struct(6) is not null ? NanosecondsPerDay : null,
            };
        isTimeOfDay = logical?.Struct(7) is not null
            || converted is ConvertedType.TIME_MILLIS or ConvertedType.TIME_MICROS;
        isUtc = clock?.IsTrue(1) ?? converted is ConvertedType.TIMESTAMP_MILLIS or ConvertedType.TIMESTAMP_MICROS;
        isUuid = logical?.Struct(14) is not null;
        isHalf = logical?.Struct(15) is not null;
        isInterval = converted == ConvertedType.INTERVAL;
        IsUnsigned = logical?.Struct(10)?.IsTrue(2) == false
            || converted is >= ConvertedType.UINT_8 and <= ConvertedType.UINT_64;
    }

    public bool IsUnsigned { get; }

    public Cell Read(long value) => scale is { } places ? ReadDecimal(value, places)
        : nanosecondsPerUnit is { } unit ? ReadTime((Int128)value * unit)
        : IsUnsigned && value < 0 ? ReadDecimal((ulong)value, 0)
        : Cell.Of(value);

    public Cell Read(ReadOnlySpan<byte> bytes) => bytes.Length switch
    {
        <= MostDecimalBytes when scale is { } places => ReadDecimal(new BigInteger(bytes, isBigEndian: true), places),
        16 when isUuid => Cell.Of(new Guid(bytes, bigEndian: true).ToString()),
        2 when isHalf => Cell.Of((double)BinaryPrimitives.ReadHalfLittleEndian(bytes)),
        _ when scale is null && !isInterval && Utf8.IsValid(bytes) => Cell.Of(Encoding.UTF8.GetString(bytes)),
        _ => Cell.Unreadable("binary data"),
    };

    // By way of text, which rounds correctly and keeps every digit.
    private static Cell ReadDecimal(BigInteger unscaled, int places)
    {
        if (places is < 0 or > MostScale)
        {
            return Cell.Unreadable("a decimal with an invalid scale");
        }

        var digits = BigInteger.Abs(unscaled).ToString(CultureInfo.InvariantCulture).PadLeft(places + 1, '0');
        var text = places == 0 ? digits : digits.Insert(digits.Length - places, ".");
        return Cell.OfPlainNumber(unscaled.Sign < 0 ? "-" + text : text)!.Value;
    }

    private Cell ReadTime(Int128 nanoseconds)
    {
        var sinceYearOne = nanoseconds + ((Int128)DateTime.UnixEpoch.Ticks * TimeSpan.NanosecondsPerTick);
        var (ticks, rest) = Int128.DivRem(sinceYearOne, TimeSpan.NanosecondsPerTick);
        if (sinceYearOne < 0 || ticks > DateTime.MaxValue.Ticks)
        {
            return Cell.Unreadable("a date outside the years 1 to 9999");
        }

        var time = new DateTime((long)ticks, isUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified);
        return isTimeOfDay ? Cell.Of(time.TimeOfDay) : Cell.Of(time, (long)rest);
    }
}
