using System.Runtime.InteropServices;
using Serving.Common;

namespace Serving.Formats.CatBoost;

/// <summary>What the training rows' targets add up to, for each key of a <see cref="Combination"/>.</summary>
internal sealed class StatisticTable
{
    private const ulong EmptyBucket = ulong.MaxValue;

    private readonly Dictionary<ulong, int> rows = [];
    private readonly int[] counts;
    private readonly int denominator;
    private readonly int classCount;

    public StatisticTable(FlatTable table)
    {
        Source = StatisticSource.Read(table.Table(0));
        foreach (var bucket in MemoryMarshal.Cast<byte, Bucket>(table.List<byte>(1)))
        {
            if (bucket.Key != EmptyBucket)
            {
                rows.TryAdd(bucket.Key, bucket.Row);
            }
        }

        counts = MemoryMarshal.Cast<byte, int>(table.List<byte>(2)).ToArray();
        denominator = table.Scalar<int>(3);
        classCount = table.Scalar<int>(4);
    }

    public StatisticSource Source { get; }

    public IReadOnlyCollection<ulong> Keys => rows.Keys;

    /// <summary>The numerator and the denominator of a statistic, without its prior.</summary>
    public (float Count, float Total) CountsAt(ulong? key, int targetClass)
    {
        var isCounter = Source.Type is StatisticType.Counter or StatisticType.FeatureFreq;
        if (key is null || !rows.TryGetValue(key.Value, out var row))
        {
            return (0, isCounter ? denominator : 0);
        }

        return Source.Type switch
        {
            _ when isCounter => (counts[row], denominator),
            StatisticType.Buckets => (Row(row, classCount)[targetClass], Sum(Row(row, classCount))),
            StatisticType.Borders when classCount > 2 =>
                (Sum(Row(row, classCount)[(targetClass + 1)..]), Sum(Row(row, classCount))),
            StatisticType.Borders => (Row(row, 2)[1], Sum(Row(row, 2))),
            _ => (BitConverter.Int32BitsToSingle(Row(row, 2)[0]), Row(row, 2)[1]),
        };
    }

    private ReadOnlySpan<int> Row(int row, int width) => counts.AsSpan(checked(row * width), width);

    private static int Sum(ReadOnlySpan<int> counts)
    {
        var sum = 0;
        foreach (var count in counts)
        {
            sum += count;
        }

        return sum;
    }

    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private readonly record struct Bucket(ulong Key, int Row);
}
