using System.Collections.Immutable;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Formats.CatBoost;

/// <summary>Adds the steps from features to raw scores: target statistics, trees, scale and bias.</summary>
internal sealed class RawScores(CatBoostFile file, ModelBuilder builder, Func<CatBoostFeature, int> columnOf)
{
    // Many statistics may share one table, so a small file could otherwise stand for a huge model.
    private const int MostValuesForAByte = 16;

    private readonly EnsembleFeatures features = new();
    private readonly Dictionary<int, CatBoostFeature> numbers = file.Numbers.ToDictionary(number => number.Index);
    private readonly Dictionary<int, int> categories = file.Categories.ToDictionary(each => each.Index, columnOf);
    private long valuesLeft = (long)MostValuesForAByte * file.Length;

    public ImmutableArray<int> Add()
    {
        var trees = file.Trees.Convert([.. Conditions()]);
        var sums = builder.Add(
            new TreeEnsembleStep(features.Columns, trees, [.. new double[file.Trees.Dimension]], Precision.Binary64));
        return [.. sums.Zip(file.Biases, Scaled)];
    }

    // In the order in which the trees number them.
    private IEnumerable<Condition> Conditions()
    {
        var statistics = AddStatistics();
        return
        [
            .. file.Numbers.SelectMany(
                number => number.Borders,
                (number, border) => Above(columnOf(number), FloatThresholds.AtMost(border), number.MissingIsHighest)),
            .. file.OneHots.Select(split => new Condition(
                Split.OneOf(features.Of(categories[split.Category]), [split.Hash], missingGoesLeft: false), true)),
            .. file.Statistics.SelectMany(
                statistic => statistic.Borders,
                (statistic, border) => Above(statistics[statistic], border, missingIsHighest: false)),
        ];
    }

    private Condition Above(int column, double threshold, bool missingIsHighest) =>
        new(Split.AtMost(features.Of(column), threshold, !missingIsHighest), HoldsOnLeft: false);

    private Dictionary<TargetStatistic, int> AddStatistics() => file.Statistics
        .GroupBy(statistic => statistic.Source.Combination)
        .SelectMany(group => group.Zip(AddLookup(group.Key, [.. group])))
        .ToDictionary();

    private ImmutableArray<int> AddLookup(Combination combination, TargetStatistic[] statistics)
    {
        InvalidModelException.ThrowUnless(
            statistics.All(statistic => file.Tables.ContainsKey(statistic.Source)),
            "The CatBoost model lacks the tables of its categories, so CatBoost cannot score it either. Train it " +
            "without final_ctr_computation_mode='Skip'.");
        var tables = Array.ConvertAll(statistics, statistic => file.Tables[statistic.Source]);
        ImmutableArray<ulong> keys = [.. tables.Distinct().SelectMany(table => table.Keys).Distinct().Order()];
        valuesLeft -= (long)keys.Length * statistics.Length;
        Damage.Unless(valuesLeft >= 0, "It has impossibly many target statistics.");
        IEnumerable<float> Row(ulong? key) =>
            statistics.Zip(tables, (statistic, table) => statistic.ValueAt(table, key));

        ImmutableArray<int> inputs =
        [
            .. combination.Categories.Select(category => categories[category]),
            .. combination.Borders.Select(Holds),
            .. combination.OneHots.Select(Holds),
        ];
        return builder.Add(new HashLookupStep(inputs, keys, [.. keys.SelectMany(key => Row(key))], [.. Row(null)]));
    }

    private int Holds(BorderSplit split)
    {
        var number = numbers[split.Number];
        var missing = builder.Constant(number.MissingIsHighest ? double.PositiveInfinity : double.NegativeInfinity);
        var value = builder.Apply(Operation.Coalesce, columnOf(number), missing);
        return builder.Apply(Operation.Less, builder.Constant(FloatThresholds.AtMost(split.Border)), value);
    }

    private int Holds(OneHotSplit split) =>
        builder.Apply(Operation.Equal, categories[split.Category], builder.Constant(split.Hash));

    private int Scaled(int sum, double bias)
    {
        var scaled = file.Scale == 1 ? sum : builder.Apply(Operation.Multiply, sum, builder.Constant(file.Scale));
        return bias == 0 ? scaled : builder.Apply(Operation.Add, scaled, builder.Constant(bias));
    }
}
