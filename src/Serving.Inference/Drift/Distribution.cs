using System.Collections.Immutable;

namespace Serving.Inference.Drift;

/// <summary>How one column's values were spread over a few bins. The last bin holds the missing values.</summary>
public abstract class Distribution
{
    private protected Distribution(IEnumerable<long> rows)
    {
        Rows = [.. rows];
        InvalidModelException.ThrowUnless(
            Rows.All(count => count is >= 0 and <= uint.MaxValue) && Rows.Sum() > 0,
            "The model's reference for drift counts no rows, or an impossible number.");
        RowCount = Rows.Sum();
    }

    /// <summary>The rows in each bin.</summary>
    public ImmutableArray<long> Rows { get; }

    public long RowCount { get; }

    public int MissingBin => Rows.Length - 1;

    /// <summary>Turns a uniform number in [0, 1) into a typical value, as the steps read it.</summary>
    public abstract double ValueAt(double share);

    /// <summary>Adds each value to the count of its bin.</summary>
    internal abstract void Count(ReadOnlySpan<double> values, Span<long> bins);

    /// <summary>The counts that the stability index compares with these live ones, which are not all zero.</summary>
    internal virtual IReadOnlyList<long> ExpectedOf(IReadOnlyList<long> live) => Rows;

    /// <summary>A name for each bin but the last.</summary>
    internal abstract IEnumerable<string> Labels(Schema.InputField field);

    /// <summary>The index at which the running sum of the counts passes this share of all rows.</summary>
    private protected int IndexAt(double share, ImmutableArray<long> counts)
    {
        var remaining = Math.Min((long)(share * RowCount), RowCount - 1);
        var index = 0;
        while (index < counts.Length && (remaining -= counts[index]) >= 0)
        {
            index++;
        }

        return index;
    }
}
