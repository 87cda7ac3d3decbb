using Serving.Benchmarks.Engines.Contenders;

namespace Serving.Benchmarks.Engines;

/// <summary>Our microseconds a row for one model, at each of <see cref="Sizes"/>.</summary>
internal sealed record BatchScan(string Model, double[] Times)
{
    private const int Turns = 5;
    private const double TurnSeconds = 0.005;

    /// <summary>Engines and vectors change at powers of two, so each is tried with its neighbours.</summary>
    public static int[] Sizes { get; } =
    [
        .. Enumerable.Range(1, 10).Select(power => 1 << power)
            .SelectMany(size => new[] { size * 3 / 4, size - 1, size, size + 1 })
            .Where(size => size <= 1024)
            .Distinct()
            .Order(),
    ];

    /// <summary>The cliff: the most that a row costs more than it does in some smaller batch.</summary>
    public string WorstRise
    {
        get
        {
            var rises = Times.Select((time, index) => time / Times.Take(index + 1).Min());
            var (index, rise) = rises.Index().MaxBy(rise => rise.Item);
            return $"{rise:F2} at {Sizes[index]}";
        }
    }

    public static BatchScan Run(string model, Contender contender)
    {
        double[][] turns =
        [
            .. Enumerable.Range(0, Turns)
                .Select(_ => Array.ConvertAll(Sizes, size => contender.MicrosecondsPerRow(size, TurnSeconds))),
        ];
        return new BatchScan(model, [.. Sizes.Select((_, index) => Figures.Median(turns.Select(turn => turn[index])))]);
    }
}
