using System.Globalization;
using System.Numerics;

namespace Serving.Tables.Records;

/// <summary>The cells for the decimals and times that Parquet and Arrow store as integers.</summary>
internal static class TypedValues
{
    public const long NanosecondsPerDay = TimeSpan.TicksPerDay * TimeSpan.NanosecondsPerTick;

    private const int MostScale = 300;

    // By way of text, which rounds correctly and keeps every digit.
    public static Cell Decimal(BigInteger unscaled, long scale)
    {
        if (scale is < 0 or > MostScale)
        {
            return Cell.Unreadable("a decimal with an invalid scale");
        }

        var places = (int)scale;
        var digits = BigInteger.Abs(unscaled).ToString(CultureInfo.InvariantCulture).PadLeft(places + 1, '0');
        var text = places == 0 ? digits : digits.Insert(digits.Length - places, ".");
        return Cell.OfPlainNumber(unscaled.Sign < 0 ? "-" + text : text)!.Value;
    }

    public static Cell TimeOfDay(Int128 nanoseconds)
    {
        if (nanoseconds < 0 || nanoseconds > NanosecondsPerDay)
        {
            return Cell.Unreadable("a time that is out of range");
        }

        var (ticks, rest) = Math.DivRem((long)nanoseconds, TimeSpan.NanosecondsPerTick);
        var time = new TimeSpan(ticks);
        return rest == 0
            ? Cell.Of(time)
            : Cell.Of(string.Create(CultureInfo.InvariantCulture, $@"{time:hh\:mm\:ss\.fffffff}{rest:D2}"));
    }

    /// <param name="nanoseconds">Since the start of 1970.</param>
    public static Cell Time(Int128 nanoseconds, bool isUtc)
    {
        var sinceYearOne = nanoseconds + ((Int128)DateTime.UnixEpoch.Ticks * TimeSpan.NanosecondsPerTick);
        var (ticks, rest) = Int128.DivRem(sinceYearOne, TimeSpan.NanosecondsPerTick);
        if (sinceYearOne < 0 || ticks > DateTime.MaxValue.Ticks)
        {
            return Cell.Unreadable("a date outside the years 1 to 9999");
        }

        var time = new DateTime((long)ticks, isUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified);
        return Cell.Of(time, (long)rest);
    }
}
