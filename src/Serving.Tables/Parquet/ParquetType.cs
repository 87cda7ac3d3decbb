using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using System.Text.Unicode;
using Serving.Common.Parquet;
using Serving.Tables.Records;

namespace Serving.Tables.Parquet;

/// <summary>
/// What a column's integers or bytes stand for, by its logical type or the older converted type. Field numbers are
/// those of SchemaElement and LogicalType in parquet.thrift.
/// </summary>
internal sealed class ParquetType
{
    private const int MostDecimalBytes = 128;
    private const long NanosecondsPerDay = TypedValues.NanosecondsPerDay;
    private const long JulianDayOf1970 = 2_440_588;

    private readonly PhysicalType physical;
    private readonly long? scale;
    private readonly long? nanosecondsPerUnit;
    private readonly bool isTimeOfDay;
    private readonly bool isUtc;
    private readonly bool isUuid;
    private readonly bool isHalf;
    private readonly bool isBinary;
    private readonly bool isUnsigned;

    public ParquetType(ParquetField leaf)
    {
        var element = leaf.Element;
        physical = leaf.Type!.Value;
        var converted = (ConvertedType?)element.Integer(6);
        var logical = element.Struct(10);
        var clock = logical?.Struct(7) ?? logical?.Struct(8);
        scale = logical?.Struct(5)?.Count(1) ?? (converted == ConvertedType.Decimal ? element.Integer(7) ?? 0 : null);
        nanosecondsPerUnit = clock?.Struct(2) is { } unit
            ? unit.Struct(1) is not null ? 1_000_000 : unit.Struct(2) is not null ? 1000 : 1
            : converted switch
            {
                ConvertedType.TimeMillis or ConvertedType.TimestampMillis => 1_000_000,
                ConvertedType.TimeMicros or ConvertedType.TimestampMicros => 1000,
                _ => converted == ConvertedType.Date || logical?.Struct(6) is not null ? NanosecondsPerDay : null,
            };
        isTimeOfDay = logical?.Struct(7) is not null
            || converted is ConvertedType.TimeMillis or ConvertedType.TimeMicros;
        isUtc = physical == PhysicalType.Int96
            || (clock?.Boolean(1) ?? converted is ConvertedType.TimestampMillis or ConvertedType.TimestampMicros);
        isUuid = logical?.Struct(14) is not null;
        isHalf = logical?.Struct(15) is not null;
        isBinary = converted is ConvertedType.Interval or ConvertedType.Bson
            || (logical?.Struct(13) ?? logical?.Struct(17) ?? logical?.Struct(18)) is not null;
        isUnsigned = logical?.Struct(10)?.Boolean(2) == false
            || converted is >= ConvertedType.UInt8 and <= ConvertedType.UInt64;
    }

    private enum ConvertedType : long
    {
        Decimal = 5,
        Date = 6,
        TimeMillis = 7,
        TimeMicros = 8,
        TimestampMillis = 9,
        TimestampMicros = 10,
        UInt8 = 11,
        UInt64 = 14,
        Bson = 20,
        Interval = 21,
    }

    public Cell Read(ReadOnlySpan<byte> value) => physical switch
    {
        PhysicalType.Boolean => Cell.Of(value[0] == 1),
        PhysicalType.Float => Cell.Of((double)BinaryPrimitives.ReadSingleLittleEndian(value)),
        PhysicalType.Double => Cell.Of(BinaryPrimitives.ReadDoubleLittleEndian(value)),
        PhysicalType.Int32 when isUnsigned => ReadInteger(BinaryPrimitives.ReadUInt32LittleEndian(value)),
        PhysicalType.Int32 => ReadInteger(BinaryPrimitives.ReadInt32LittleEndian(value)),
        PhysicalType.Int64 => ReadInteger(BinaryPrimitives.ReadInt64LittleEndian(value)),

        // Spark's instant: the nanoseconds of the day, and then its Julian day.
        PhysicalType.Int96 => TypedValues.Time(
            BinaryPrimitives.ReadInt64LittleEndian(value)
            + ((Int128)(BinaryPrimitives.ReadInt32LittleEndian(value[8..]) - JulianDayOf1970) * NanosecondsPerDay),
            isUtc),
        _ => ReadBytes(value),
    };

    private Cell ReadInteger(long value) => scale is { } places ? TypedValues.Decimal(value, places)
        : nanosecondsPerUnit is { } step && isTimeOfDay ? TypedValues.TimeOfDay((Int128)value * step)
        : nanosecondsPerUnit is { } unit ? TypedValues.Time((Int128)value * unit, isUtc)
        : isUnsigned && value < 0 ? TypedValues.Decimal((ulong)value, 0)
        : Cell.Of(value);

    private Cell ReadBytes(ReadOnlySpan<byte> bytes) => bytes.Length switch
    {
        <= MostDecimalBytes when scale is { } places =>
            TypedValues.Decimal(new BigInteger(bytes, isBigEndian: true), places),
        16 when isUuid => Cell.Of(new Guid(bytes, bigEndian: true).ToString()),
        2 when isHalf => Cell.Of((double)BinaryPrimitives.ReadHalfLittleEndian(bytes)),
        _ when scale is null && !isBinary && Utf8.IsValid(bytes) => Cell.Of(Encoding.UTF8.GetString(bytes)),
        _ => Cell.Unreadable("binary data"),
    };
}
