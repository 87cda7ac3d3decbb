using Serving.Common;

namespace Serving.Formats.CatBoost;

/// <summary>CatBoost's ctr types, with the numbers of its file.</summary>
internal enum StatisticType : byte
{
    Borders,
    Buckets,
    BinarizedTargetMeanValue,
    FloatTargetMeanValue,
    Counter,
    FeatureFreq,
}

/// <summary>Names the <see cref="StatisticTable"/> that a statistic is computed from.</summary>
/// <param name="TargetBinning">Tells apart tables that cut the target into classes differently.</param>
internal sealed record StatisticSource(Combination Combination, StatisticType Type, int TargetBinning)
{
    public static StatisticSource Read(FlatTable table)
    {
        var type = table.Scalar<StatisticType>(1);
        Damage.Unless(Enum.IsDefined(type), "It has an unknown type of target statistic.");
        return new(Combination.Read(table.Table(0)), type, table.Scalar<int>(2));
    }
}

/// <summary>CatBoost's ctr: a number to split on, made from the training rows with the same categories.</summary>
internal sealed record TargetStatistic(
    StatisticSource Source,
    int TargetClass,
    float PriorNumerator,
    float PriorDenominator,
    float Shift,
    float Scale,
    float[] Borders)
{
    public static TargetStatistic Read(FlatTable feature)
    {
        var table = feature.Table(0);
        return new(
            StatisticSource.Read(table.Table(0)),
            table.Scalar<int>(1),
            table.Scalar<float>(2),
            table.Scalar(3, absent: 1f),
            table.Scalar<float>(4),
            table.Scalar(5, absent: 1f),
            feature.List<float>(1));
    }

    /// <summary>In floats, as CatBoost computes it.</summary>
    /// <param name="key">Null for a combination of categories that training did not have.</param>
    public float ValueAt(StatisticTable table, ulong? key)
    {
        var (count, total) = table.CountsAt(key, TargetClass);
        return (((count + PriorNumerator) / (total + PriorDenominator)) + Shift) * Scale;
    }
}
