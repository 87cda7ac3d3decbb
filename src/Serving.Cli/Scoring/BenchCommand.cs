using System.CommandLine;
using System.Diagnostics;
using Serving.Cli.Output;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Engines;
using Serving.Inference.Scoring;
using Serving.Tables;

namespace Serving.Cli.Scoring;

internal sealed class BenchCommand : Subcommand
{
    // Small batches take turns over at least this many rows, so that no cache or predictor learns one of them.
    private const int RowsPerPass = 1024;
    private const int FewestPasses = 3;

    private static readonly int[] BatchSizes = [1, 16, 256, 16_384];
    private static readonly TimeSpan Duration = TimeSpan.FromMilliseconds(300);

    private readonly ModelSource model = new();
    private readonly Argument<string> input = new("INPUT") { Description = "A data file of typical rows" };
    private readonly DataFileFlags dataFile = new();

    public BenchCommand()
        : base("bench", "Show the engine chosen and the time per row, by batch size") =>
        Declare([.. model.All, input, .. dataFile.All]);

    protected override async Task RunAsync(Invocation call)
    {
        var scorer = await model.LoadAsync(call, dataFile.Read(call));
        var options = new ScorerOptions();
        var oneThread = new Scorer(scorer.Model, options with { MaxThreads = 1 });
        using var rows = ReadRows(call, scorer);
        Terminal.Note("Timing...");

        // Long enough for the runtime to finish optimising what it runs most.
        Array.ForEach(BatchSizes, size => Time(oneThread, rows, size, call.Cancellation));
        var timings = BatchSizes.Select(size => Measure(oneThread, rows, size, threads: 1, call.Cancellation)).ToList();
        if (options.MaxThreads > 1)
        {
            timings.Add(Measure(scorer, rows, BatchSizes[^1], options.MaxThreads, call.Cancellation));
        }

        call.Report(new { VectorBits = (int)options.VectorWidth, Timings = timings }, () => Write(timings, options));
    }

    private Batch ReadRows(Invocation call, Scorer scorer)
    {
        using var reader = BatchReader.Open(call.Get(input), scorer.Model.Schema, dataFile.Read(call));
        var rows = new Batch(scorer.Model.Schema);
        if (!reader.Read(rows, BatchSizes[^1]))
        {
            throw new InvalidInputException("The file has a header but no rows. Add some typical rows to time.");
        }

        using var predictions = scorer.Score(rows);
        predictions.ThrowIfAnyRowFailed();
        Terminal.Warn(rows.Warnings);
        return rows;
    }

    private static Timing Measure(Scorer scorer, Batch rows, int size, int threads, CancellationToken cancellation)
    {
        var engines = scorer.EnginesFor(size).Distinct().Select(NameOf).DefaultIfEmpty("no trees");
        return new Timing(size, threads, string.Join(" + ", engines), Time(scorer, rows, size, cancellation));
    }

    /// <summary>The median pass's microseconds per row.</summary>
    private static double Time(Scorer scorer, Batch rows, int size, CancellationToken cancellation)
    {
        var batches = Enumerable.Range(0, Math.Max(size, RowsPerPass)).Chunk(size).Select(Gather).ToList();
        var passes = new List<double>();
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Duration || passes.Count < FewestPasses;)
        {
            var started = Stopwatch.GetTimestamp();
            batches.ForEach(batch => scorer.Score(batch, cancellation).Dispose());
            passes.Add(Stopwatch.GetElapsedTime(started).TotalMicroseconds / (batches.Count * size));
        }

        batches.ForEach(batch => batch.Dispose());
        return passes.Order().ElementAt(passes.Count / 2);

        Batch Gather(int[] indices)
        {
            var batch = new Batch(rows.Schema, size);
            Array.ForEach(indices, index => batch.AddRowFrom(rows, index % rows.RowCount));
            return batch;
        }
    }

    private static string NameOf(TreeEngineKind engine) =>
        engine == TreeEngineKind.OneRow ? "one row" : Choices.NameOf(engine);

    private static void Write(List<Timing> timings, ScorerOptions options)
    {
        Terminal.WriteTable(
            ["batch", "threads", "engine", "microseconds per row", "rows per second"],
            timings.Select(timing => new object[]
            {
                timing.BatchSize, timing.Threads, timing.Engine, timing.MicrosecondsPerRow,
                $"{1e6 / timing.MicrosecondsPerRow:N0}",
            }));
        Terminal.Write($"With {(int)options.VectorWidth}-bit vectors. Times include preparation, but not parsing.");
    }

    private sealed record Timing(int BatchSize, int Threads, string Engine, double MicrosecondsPerRow);
}
