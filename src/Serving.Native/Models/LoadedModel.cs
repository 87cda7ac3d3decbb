using System.Collections.Concurrent;
using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Drift;
using Serving.Inference.Files;
using Serving.Inference.Scoring;
using Serving.Native.Arrow;

namespace Serving.Native.Models;

/// <summary>A model, compiled once for every number of threads. Any number of threads may share it.</summary>
internal sealed class LoadedModel(ImportedModel imported)
{
    private readonly Scorer scorer = new(imported.Model);
    private readonly ConcurrentDictionary<int, Scorer> byThreads = [];

    public ImportedModel Imported => imported;

    /// <param name="threads">0 for one on each core.</param>
    public Scorer ScorerFor(int threads) => threads switch
    {
        < 0 => throw new InvalidInputException("The number of threads cannot be negative."),
        _ when threads == 0 || threads >= scorer.MaxThreads => scorer,
        _ => byThreads.GetOrAdd(threads, static (count, all) => all.WithMaxThreads(count), scorer),
    };

    public byte[] WriteFile() => ModelFile.Write(imported.Model);

    public LoadedModel WithReference(ArrowStream rows)
    {
        using var batch = new Batch(imported.Model.Schema);
        ArrowReader.Read(rows, batch);
        if (batch.RowCount == 0)
        {
            throw new InvalidInputException("The reference has no rows.");
        }

        using var predictions = scorer.Score(batch);
        predictions.ThrowIfAnyRowFailed();
        return new(imported with
        {
            Model = imported.Model.With(Reference.Of(batch, predictions)),
            Warnings = [.. imported.Warnings, .. batch.Warnings],
        });
    }
}
