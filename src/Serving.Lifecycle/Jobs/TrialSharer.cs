using System.Diagnostics;
using Serving.Registry;
using Serving.Training.Search;

namespace Serving.Lifecycle.Jobs;

/// <summary>
/// Divides each round of a job's trials between its own process and the idle workers. Once its own part is done it
/// starts on the parts that have no answer yet, and stops if they arrive. So it need not know who is slow or dead.
/// </summary>
internal sealed class TrialSharer(ModelRegistry registry, JobClaim claim, JobInputs inputs)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    // Quicker trials are done before another worker would have heard of them.
    private static readonly TimeSpan WorthSharing = TimeSpan.FromMilliseconds(100);

    private TimeSpan lastOwnPart = WorthSharing;

    /// <summary>How many trials got their value from another worker.</summary>
    public int SharedTrials { get; private set; }

    /// <summary>A <see cref="TrialSharing"/>.</summary>
    public double[] Judge(TrialBatch round, TrialJudge judge) => JudgeAsync(round, judge).GetAwaiter().GetResult();

    private async Task<double[]> JudgeAsync(TrialBatch round, TrialJudge judge)
    {
        var idle = lastOwnPart < WorthSharing ? 0 : await Outages.OrElseAsync(registry.Workers.CountIdleAsync(), 0);
        TrialBatch[] parts =
        [
            .. round.Settings.Chunk((round.Settings.Length + idle) / (idle + 1))
                .Select(settings => round with { Settings = settings }),
        ];
        var offered = await OfferAsync(parts[1..]);
        var clock = Stopwatch.StartNew();
        var own = judge.Judge(offered is [] ? round : parts[0]);
        lastOwnPart = clock.Elapsed;
        return offered is [] ? own : [.. own, .. await CollectAsync(offered, judge)];
    }

    private async Task<Part[]> OfferAsync(TrialBatch[] batches)
    {
        var offers = Array.ConvertAll(batches, batch => TrialMessages.WriteOffer(batch, inputs));
        var ids = offers is [] ? [] : await Outages.OrElseAsync(registry.TrialOffers.OfferAsync(claim, offers), []);
        return [.. ids.Zip(batches, (id, batch) => new Part(id, batch))];
    }

    private async Task<IEnumerable<double>> CollectAsync(Part[] parts, TrialJudge judge)
    {
        if (!await ReadAnswersAsync(parts))
        {
            await RaceAsync([.. parts.Where(part => part.Values is null)], judge);
        }

        return parts.SelectMany(part => part.Values!);
    }

    private async Task RaceAsync(Part[] parts, TrialJudge judge)
    {
        using var answered = new CancellationTokenSource();
        var all = parts[0].Batch with { Settings = [.. parts.SelectMany(part => part.Batch.Settings)] };
        var judging = Task.Run(() => judge.Judge(all, answered.Token));
        while (await Task.WhenAny(judging, Task.Delay(PollInterval)) != judging)
        {
            if (await ReadAnswersAsync(parts))
            {
                await answered.CancelAsync();
                await ((Task)judging).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                return;
            }
        }

        var values = await judging;
        foreach (var part in parts)
        {
            part.Values ??= values[..part.Batch.Settings.Length];
            values = values[part.Batch.Settings.Length..];
        }
    }

    /// <returns>Whether every part now has its values.</returns>
    private async Task<bool> ReadAnswersAsync(Part[] parts)
    {
        var answers = await Outages.OrElseAsync(registry.TrialOffers.GetAnswersAsync(claim), []);
        foreach (var part in parts.Where(part => part.Values is null && answers.ContainsKey(part.OfferId)))
        {
            part.Values = TrialMessages.ReadAnswer(answers[part.OfferId]);
            SharedTrials += part.Values.Length;
        }

        return parts.All(part => part.Values is not null);
    }

    private sealed record Part(string OfferId, TrialBatch Batch)
    {
        public double[]? Values { get; set; }
    }
}
