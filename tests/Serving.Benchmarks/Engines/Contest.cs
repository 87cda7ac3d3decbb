using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Engines;

/// <summary>One model at one size of batch.</summary>
/// <param name="Times">For each entry that ran, its microseconds a row in each turn.</param>
internal sealed record Contest(string Model, int BatchRows, Dictionary<string, double[]> Times)
{
    private const int Turns = 5;
    private const int MostWarmUpRows = 256;
    private const double WarmUpSeconds = 0.4;
    private const double TurnSeconds = 0.12;

    public static int[] Sizes { get; } = [1, 16, 256, Workload.RowCount];

    /// <summary>The one over which our lead is least. Null in a run without peers.</summary>
    public string? FastestPeer =>
        Lineup.Peers.Where(Times.ContainsKey).MinBy(peer => Figures.Median(Lead(Lineup.Ours, peer)!));

    /// <summary>Checks every entry's scores, and then lets the entries take turns.</summary>
    public static Contest Run(string model, int batchRows, IEnumerable<Entry> entries)
    {
        Entry[] running =
        [
            .. entries.Where(entry => entry.Parts.Length > 0)
                .Where(entry => entry.Name != Lineup.TwoThreads || batchRows == Workload.RowCount),
        ];
        foreach (var (name, part) in running.SelectMany(entry => entry.Parts.Select(part => (entry.Name, part))))
        {
            part.RequireAgreement($"{name}, on {model} in batches of {batchRows},", batchRows);
            part.MicrosecondsPerRow(Math.Min(batchRows, MostWarmUpRows), WarmUpSeconds);
        }

        var times = running.ToDictionary(entry => entry.Name, _ => new double[Turns]);
        for (var turn = 0; turn < Turns; turn++)
        {
            foreach (var entry in running)
            {
                times[entry.Name][turn] = entry.Parts.Sum(part => part.MicrosecondsPerRow(batchRows, TurnSeconds));
            }
        }

        return new Contest(model, batchRows, times);
    }

    /// <summary>How many times as fast one entry was as another in each turn; null unless both ran.</summary>
    public double[]? Lead(string entry, string? over) =>
        Times.TryGetValue(entry, out var own) && Times.TryGetValue(over ?? "", out var other)
            ? Figures.Ratios(other, own)
            : null;
}
