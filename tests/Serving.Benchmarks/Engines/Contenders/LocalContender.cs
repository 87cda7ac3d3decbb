using System.Diagnostics;
using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Engines.Contenders;

/// <summary>A contender in this process.</summary>
internal abstract class LocalContender(double[] expected) : Contender(expected)
{
    public override double[] Scores(int batchRows, int batches)
    {
        var size = batchRows * Outputs;
        var scores = new double[batches * size];
        Array.Fill(scores, double.NaN);
        for (var batch = 0; batch < batches; batch++)
        {
            Score(batch * batchRows, batchRows, scores.AsSpan(batch * size, size));
        }

        return scores;
    }

    public override double Time(int batchRows, int firstBatch, int batches)
    {
        var cycle = Workload.RowCount / batchRows;
        var started = Stopwatch.GetTimestamp();
        for (var batch = firstBatch; batch < firstBatch + batches; batch++)
        {
            Score(batch % cycle * batchRows, batchRows, []);
        }

        return (double)(Stopwatch.GetTimestamp() - started) / Stopwatch.Frequency;
    }

    /// <summary>Scores rows into the library's own memory.</summary>
    /// <param name="copy">Takes the scores, row-major. It is empty while the clock runs.</param>
    protected abstract void Score(int firstRow, int count, Span<double> copy);

    protected static void Widen(ReadOnlySpan<float> scores, Span<double> copy)
    {
        for (var index = 0; index < copy.Length; index++)
        {
            copy[index] = scores[index];
        }
    }
}
