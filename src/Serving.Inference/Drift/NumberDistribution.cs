using System.Collections.Immutable;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using Serving.Inference.Schema;

namespace Serving.Inference.Drift;

/// <summary>Neighbouring values: the least, the middle one and the greatest, and how many there were.</summary>
internal readonly record struct ValueRange(double Low, double Median, double High, long Rows);

/// <summary>Numbers in deciles, with an empty bin below the least and one above the greatest.</summary>
internal sealed class NumberDistribution : Distribution
{
    private const int MostRanges = 10;

    // A caller that sends the same numbers as floats must find them in the same bins.
    private const double FloatError = 1e-6;

    // A value lies in the bin whose index is the number of cuts below it.
    private readonly double[] cuts;

    public NumberDistribution(ImmutableArray<ValueRange> ranges, long missingRows)
        : base([0, .. ranges.Select(range => range.Rows), 0, missingRows])
    {
        InvalidModelException.ThrowUnless(
            ranges.Length <= MostRanges
            && ranges.All(range => double.IsFinite(range.Low) && double.IsFinite(range.High))
            && ranges.All(range => range.Low <= range.Median && range.Median <= range.High)
            && ranges.Zip(ranges.Skip(1)).All(pair => pair.First.High < pair.Second.Low),
            "The model's reference for drift has ranges that are out of order.");
        Ranges = ranges;
        cuts = ranges.IsEmpty ? [0] : CutsAround(ranges);
    }

    public ImmutableArray<ValueRange> Ranges { get; }

    /// <summary>An infinite value counts as missing.</summary>
    public static NumberDistribution Of(ReadOnlySpan<double> values)
    {
        var sorted = Array.FindAll(values.ToArray(), double.IsFinite);
        Array.Sort(sorted);
        var ranges = ImmutableArray.CreateBuilder<ValueRange>();
        var hasFewValues = !sorted.Distinct().Skip(MostRanges).Any();
        for (var start = 0; start < sorted.Length;)
        {
            var end = EndOfRange(sorted, start, hasFewValues ? 1 : ShareOf(sorted.Length - start, ranges.Count));
            var rows = end - start;
            ranges.Add(new ValueRange(sorted[start], sorted[start + (rows / 2)], sorted[end - 1], rows));
            start = end;
        }

        return new NumberDistribution(ranges.ToImmutable(), values.Length - sorted.Length);
    }

    public override double ValueAt(double share) =>
        IndexAt(share, Rows) is var bin && bin == MissingBin ? double.NaN : Ranges[bin - 1].Median;

    internal override void Count(ReadOnlySpan<double> values, Span<long> bins)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        if (!vectors.IsEmpty)
        {
            Count(vectors, bins);
        }

        foreach (var value in values[(vectors.Length * Vector<double>.Count)..])
        {
            var bin = 0;
            foreach (var cut in cuts)
            {
                bin += value > cut ? 1 : 0;
            }

            bins[double.IsNaN(value) ? MissingBin : bin]++;
        }
    }

    internal override IEnumerable<string> Labels(InputField field)
    {
        string Text(double value) => field.Type == InputType.Boolean
            ? value == 0 ? "false" : "true"
            : value.ToString(Math.Abs(value) is >= 1e4 and < 1e15 ? "F0" : "G4", CultureInfo.InvariantCulture);

        var between = Ranges.Select(
            range => range.Low == range.High ? Text(range.Low) : $"{Text(range.Low)} to {Text(range.High)}");
        return Ranges.IsEmpty
            ? ["up to 0", "above 0"]
            : [$"below {Text(Ranges[0].Low)}", .. between, $"above {Text(Ranges[^1].High)}"];
    }

    private static int ShareOf(int rowsLeft, int rangesMade) => Math.Max(1, rowsLeft / (MostRanges - rangesMade));

    // Equal values stay together.
    private static int EndOfRange(double[] sorted, int start, int rows)
    {
        var end = start + rows;
        while (end < sorted.Length && sorted[end] == sorted[end - 1])
        {
            end++;
        }

        return end;
    }

    private static double[] CutsAround(ImmutableArray<ValueRange> ranges) =>
    [
        Math.BitDecrement(ranges[0].Low - (Math.Abs(ranges[0].Low) * FloatError)),
        .. ranges.Zip(ranges.Skip(1), (first, second) => Between(first.High, second.Low)),
        ranges[^1].High + (Math.Abs(ranges[^1].High) * FloatError),
    ];

    private static double Between(double low, double high) =>
        Math.Clamp((low / 2) + (high / 2), low, Math.BitDecrement(high));

    // Counts the values above each cut, which needs no branch and no scattered write.
    private void Count(ReadOnlySpan<Vector<double>> vectors, Span<long> bins)
    {
        var present = Vector<long>.Zero;
        foreach (var vector in vectors)
        {
            present -= Vector.Equals(vector, vector);
        }

        var remaining = Vector.Sum(present);
        bins[MissingBin] += ((long)vectors.Length * Vector<double>.Count) - remaining;
        for (var bin = 0; bin < cuts.Length; bin++)
        {
            var above = CountAbove(vectors, Vector.Create(cuts[bin]));
            bins[bin] += remaining - above;
            remaining = above;
        }

        bins[cuts.Length] += remaining;
    }

    private static long CountAbove(ReadOnlySpan<Vector<double>> vectors, Vector<double> cut)
    {
        var above = Vector<long>.Zero;
        foreach (var vector in vectors)
        {
            above -= Vector.GreaterThan(vector, cut);
        }

        return Vector.Sum(above);
    }
}
