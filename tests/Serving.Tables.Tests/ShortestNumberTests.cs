using Serving.Inference.Schema;
using Serving.Tables.Csv;

namespace Serving.Tables.Tests;

public sealed class ShortestNumberTests
{
    [Fact]
    public void PowersAndTheirNeighboursAreWrittenAsTheRuntimeWritesThem()
    {
        var powers = Enumerable.Range(-70, 141).SelectMany(n => new[] { Math.Pow(2, n), Math.Pow(10, n) });
        foreach (var value in powers.Concat([0, double.Epsilon, double.MaxValue, double.PositiveInfinity]))
        {
            AssertAgrees(Math.BitDecrement(value), value, Math.BitIncrement(value), -value);
        }
    }

    [Fact]
    public void DoublesFloatsShortDecimalsAndTiesAreWrittenAsTheRuntimeWritesThem()
    {
        var random = new Random(1);
        for (var count = 0; count < 200_000; count++)
        {
            var value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-5, 17));
            var fewBits = Math.ScaleB(random.NextInt64(1L << random.Next(1, 54)), -random.Next(60));
            AssertAgrees(value, (float)value, Math.Round(value, random.Next(16)), fewBits);
        }
    }

    private static void AssertAgrees(params ReadOnlySpan<double> values)
    {
        Span<char> buffer = stackalloc char[ShortestNumber.MostCharacters];
        foreach (var value in values)
        {
            Assert.Equal(CellText.Format(value), ShortestNumber.Format(value, buffer).ToString());
        }
    }
}
