using Serving.Server.Bulk;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class FairShareTests
{
    private readonly FairShares shares = new();

    [Fact]
    public void ModelsGetEqualTimeHoweverManyTheirRequestsAndHoweverLongTheirBlocks()
    {
        Share[] slow = [.. Enumerable.Range(0, 8).Select(_ => new Share("explained"))];
        var quick = new Share("tiny");

        var times = Run([.. slow, quick], share => share == quick ? 1 : 50, total: 8000);

        Assert.InRange(times[quick], 3950, 4050);
        Assert.All(slow, share => Assert.InRange(times[share], 450, 550));
    }

    [Theory]
    [InlineData("early")]
    [InlineData("late")]
    public void ANewcomerGetsItsShareAndNotTheTimeThatPassedBeforeIt(string model)
    {
        var (early, late) = (new Share("early"), new Share(model));
        shares.Join(early);
        shares.Charge(early, 1_000_000);

        var times = Run([early, late], _ => 1, total: 100);

        Assert.Equal((50, 50), (times[early], times[late]));
    }

    [Theory]
    [InlineData("first", 1)]
    [InlineData("second", 0)]
    public async Task ANewRequestStartsAtOnceAndOnlyOneOfItsOwnModelWaitsForIt(string model, int waiting)
    {
        var turns = new Turns(cores: 1);
        using var first = turns.Take(new Share("first"));
        var second = turns.Take(new Share(model));

        var givingWay = Task.Factory.StartNew(
            first.GiveWay, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        await EventuallyAsync(() => Task.FromResult(turns.Waiting == 1 || givingWay.IsCompleted));

        Assert.Equal(waiting, turns.Waiting);
        second.Dispose();
        await givingWay;
    }

    private Dictionary<Share, long> Run(Share[] all, Func<Share, long> blockTime, long total)
    {
        Array.ForEach(all, shares.Join);
        var times = all.ToDictionary(share => share, _ => 0L);
        while (times.Values.Sum() < total)
        {
            var next = all.MinBy(shares.RankOf)!;
            shares.Charge(next, blockTime(next));
            times[next] += blockTime(next);
        }

        return times;
    }
}
