using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Engines.Contenders;

/// <summary>One library, loaded with one model or with one of its ensembles.</summary>
/// <param name="expected">The scores that it must give for every row, row-major.</param>
internal abstract class Contender(double[] expected) : IDisposable
{
    private const int RowsCheckedInSmallBatches = 512;

    private int nextBatch;

    protected int Outputs => expected.Length / Workload.RowCount;

    public void RequireAgreement(string name, int batchRows)
    {
        var rows = Math.Max(batchRows, RowsCheckedInSmallBatches);
        Agreement.Require(name, Scores(batchRows, rows / batchRows), expected.AsSpan(0, rows * Outputs));
    }

    /// <summary>Scores for at least this long, going on through the rows from where it last stopped.</summary>
    public double MicrosecondsPerRow(int batchRows, double leastSeconds)
    {
        var (seconds, batches) = (0.0, 0);
        while (seconds < leastSeconds)
        {
            var count = Math.Max(1, batches / 2);
            seconds += Time(batchRows, nextBatch, count);
            batches += count;
            nextBatch = (nextBatch + count) % Workload.RowCount;
        }

        return seconds * 1e6 / batches / batchRows;
    }

    /// <summary>The scores of the first batches, row-major.</summary>
    public abstract double[] Scores(int batchRows, int batches);

    /// <summary>The seconds that some batches take. After the last whole batch comes the first again.</summary>
    public abstract double Time(int batchRows, int firstBatch, int batches);

    public abstract void Dispose();
}
