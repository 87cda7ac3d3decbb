using Serving.Inference.Engines.Ranks;

namespace Serving.Inference.Tests.Engines;

public sealed class SearchTreeTests
{
    [Fact]
    public void ItCountsTheBoundsBelowAValueAtEverySizeAroundAFullLevel()
    {
        foreach (var count in Enumerable.Range(0, 100).Concat([727, 728, 729, 730, 6560, 6561]))
        {
            var tree = new SearchTree([.. Enumerable.Range(0, count).Select(bound => 2.0 * bound)]);
            double[] values = [.. Enumerable.Range(-3, 8 * (count + 1)).Select(value => value / 2.0)];
            (values[0], values[^1]) = (double.NaN, double.PositiveInfinity);
            var expected = values.Select(value => value > 0 ? (int)Math.Min(count, Math.Ceiling(value / 2)) : 0);
            var counts = new int[values.Length];

            tree.CountBelow(values, counts);

            Assert.Equal(expected, counts);
            Assert.Equal(expected, values.Select(value => tree.CountBelow(value)));
        }
    }
}
