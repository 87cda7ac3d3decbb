using System.Collections.Immutable;
using Serving.Common;
using Serving.Inference.Steps;

namespace Serving.Formats.ScikitLearn;

/// <summary>NumPy's and SciPy's functions of a row.</summary>
internal static class Vectors
{
    public static Feature Sum(IEnumerable<Feature> terms) => terms.Aggregate((sum, term) => sum + term);

    public static Feature Largest(IEnumerable<Feature> values) =>
        values.Aggregate((largest, value) => largest.Apply(Operation.Max, value));

    /// <summary>The index of the first of the largest.</summary>
    public static Feature ArgMax(Feature[] scores)
    {
        var (best, largest) = (scores[0].Constant(0), scores[0]);
        for (var index = 1; index < scores.Length; index++)
        {
            var wins = largest.Apply(Operation.Less, scores[index]);
            best = index == 1 ? wins : wins.Choose(index, best);
            largest = largest.Apply(Operation.Max, scores[index]);
        }

        return best;
    }

    /// <summary>Each row of weights times the features, plus its intercept.</summary>
    public static Feature[] Affine(Feature[] features, double[][] weights, double[] intercepts)
    {
        Damage.Unless(weights.All(row => row.Length == features.Length), "A matrix does not fit its input.");
        double[] offsets = intercepts is [var only] ? [.. weights.Select(_ => only)] : intercepts;
        var step = new LinearStep(ColumnsOf(features), [.. weights.SelectMany(row => row)], [.. offsets]);
        return [.. Add(step, features).Select(sum => sum with { IsInexact = true })];
    }

    public static Feature[] Softmax(Feature[] scores) => Add(new LinkStep(Link.Softmax, ColumnsOf(scores)), scores);

    public static Feature[] Shares(Feature[] parts) => Add(new LinkStep(Link.Normalize, ColumnsOf(parts)), parts);

    /// <summary>As <see cref="Shares"/>, but parts that are all zero get equal shares.</summary>
    public static Feature[] SharesOrEqual(Feature[] parts)
    {
        var total = Sum(parts);
        return [.. parts.Select(part => total.Is(0).Choose(1.0 / parts.Length, part / total))];
    }

    public static Feature Logistic(Feature score) => Add(new LinkStep(Link.Logistic, [score.Column]), [score])[0];

    public static Feature[] WithComplement(Feature probability) => [1 - probability, probability];

    /// <summary>A column of 1 or 0 for each index below the count.</summary>
    public static Feature[] OneHot(Feature index, int count) => count == 0
        ? []
        : [.. Add(new OneHotStep([index.Column], count), [index]).Select(column => column.AsTruth())];

    /// <summary>The value at the key that equals the feature.</summary>
    public static Feature Lookup(
        Feature feature, IEnumerable<(double Key, double Value)> entries, double otherwise, double whenMissing)
    {
        var sorted = entries.DistinctBy(entry => entry.Key).OrderBy(entry => entry.Key).ToList();
        var step = new LookupStep(
            [feature.Column], [.. sorted.Select(entry => entry.Key)], [.. sorted.Select(entry => entry.Value)]);
        double[] results = [.. step.Values, otherwise, whenMissing];
        return Add(step with { Otherwise = otherwise, WhenMissing = whenMissing }, [feature])[0] with
        {
            MayBeMissing = results.Any(double.IsNaN),
            MayBeInfinite = results.Any(double.IsInfinity),
            IsBounded = results.All(result => double.IsNaN(result) || float.IsFinite((float)result)),
            IsInexact = false,
            Levels = results,
        };
    }

    public static Feature[] Add(ModelStep step, Feature[] operands)
    {
        var facts = Feature.From(0, operands);
        return [.. facts.Builder.Add(step).Select(column => facts with { Column = column })];
    }

    public static ImmutableArray<int> ColumnsOf(IEnumerable<Feature> features) =>
        [.. features.Select(feature => feature.Column)];
}
