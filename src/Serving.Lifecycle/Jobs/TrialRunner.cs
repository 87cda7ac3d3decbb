using System.Diagnostics;
using Serving.Lifecycle.Training;
using Serving.Registry;
using Serving.Training.Search;

namespace Serving.Lifecycle.Jobs;

/// <summary>Answers the offers of another worker's <see cref="TrialSharer"/>, until they stop coming.</summary>
public sealed class TrialRunner(ModelRegistry registry, DataFolder folder, JobClaim claim)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(30);

    public async Task RunAsync()
    {
        var inputs = await JobInputs.ReadAsync(registry, folder, claim.Id);
        var judge = new TrialJudge(inputs.Data.Table, TrainingRunner.OptionsOf(inputs.Recipe), inputs.Data.OutOfTime);
        while (await WaitForOfferAsync() is { } offer)
        {
            var answer = TrialMessages.WriteAnswer(judge.Judge(TrialMessages.ReadOffer(offer.Trials, inputs)));
            await Outages.OrElseAsync(registry.TrialOffers.AnswerAsync(offer.Id, answer), false);
        }
    }

    private async Task<TrialOffer?> WaitForOfferAsync()
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < LongestWait; await Task.Delay(PollInterval))
        {
            if (await Outages.OrElseAsync(registry.TrialOffers.TakeAsync(claim), null) is { } offer)
            {
                return offer;
            }
        }

        return null;
    }
}
