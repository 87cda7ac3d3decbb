using Serving.Inference.Engines.Walk;

namespace Serving.Inference.Tests.Engines;

public sealed class NodeFormatTests
{
    [Theory]
    [InlineData(5, 0)]
    [InlineData(6, 1)]
    [InlineData((1 << 21) - 2, 1)]
    public void ARankAboveTheThresholdCarriesIntoTheChildEvenInAFullWord(int rank, int expectedCarry)
    {
        const int left = (1 << 27) - 3;
        var format = new NodeFormat(nodes: (1 << 27) - 1, tests: (1 << 21) - 1, columns: (1 << 16) - 1);
        var node = format.Node(left, format.HighestTest - 5, column: 65_534);

        Assert.Equal(65_534ul, node & format.ColumnMask);
        Assert.Equal((ulong)(left + expectedCarry), (node + format.Addend(rank)) >> format.ChildShift);
    }

    [Fact]
    public void AnEnsembleThatDoesNotFitIsRefused() => Assert.Contains(
        "too many", Assert.Throws<InvalidModelException>(() => new NodeFormat(1 << 26, 1 << 20, 1 << 16)).Message);
}
