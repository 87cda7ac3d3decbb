using System.CommandLine;
using System.Text;
using System.Text.Json;
using Serving.Cli.Output;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Explanations;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Stores;
using Serving.Tables;
using Serving.Tables.Csv;
using Serving.Tables.Json;

namespace Serving.Cli.Scoring;

internal sealed class ScoreCommand : Subcommand
{
    // Enough rows for every core to have work, and few enough for the memory to stay small.
    private const int MostCellsAtOnce = 1 << 20;
    private const int MostRowsAtOnce = 16_384;

    private static readonly string[] OtherExtensions = [".parquet", ".arrow", ".feather", ".json", ".jsonl", ".xlsx"];

    private readonly ModelSource model = new();

    private readonly Argument<string> input =
        new("INPUT") { Description = $"{DataFileFlags.InputDescription}, or a URL" };

    private readonly Option<string> output =
        new("--output") { Description = "Where to write the scores. By default, standard output", HelpName = "FILE" };

    private readonly Option<string[]> keep =
        new("--keep") { Description = "Input columns to copy to the output", HelpName = "A,B" };

    private readonly Option<OnError?> onError =
        Choices.Option<OnError>("--on-error", "With null, a bad row gets its reason and the others are scored");

    private readonly Option<EmptyRows?> emptyRows =
        Choices.Option<EmptyRows>("--empty-rows", "With skip, a row whose cells are all empty gets no row of output");

    private readonly Option<bool> explain =
        new("--explain") { Description = "Add each input's contribution, with the base value and the raw score" };

    private readonly Option<string> explainOutput =
        new("--explain-output") { Description = "Explain this one of a model's several outputs", HelpName = "NAME" };

    private readonly DataFileFlags dataFile = new();

    public ScoreCommand()
        : base("score", "Score a file: one row of output for each row of input, in order") =>
        Declare([.. model.All, input, output, keep, explain, explainOutput, onError, emptyRows, .. dataFile.All]);

    private enum OnError
    {
        Fail,
        Null,
    }

    private enum EmptyRows
    {
        Score,
        Skip,
    }

    protected override async Task RunAsync(Invocation call)
    {
        var scorer = await model.LoadAsync(call, dataFile.Read(call));
        await Input.ReadAsync(call.Get(input), rows => Score(call, scorer, rows.Path), call.Cancellation);
    }

    private void Score(Invocation call, Scorer scorer, string rows)
    {
        if (call.Get(output) is not { } path || path == DataFile.StandardInput)
        {
            using var standardOutput = Terminal.Streams.OpenOutput();
            Score(call, scorer, rows, standardOutput);
        }
        else
        {
            WholeFile.RequireNotInput(path, rows, StoreUrl.AsLocalPath(call.Get(model.Argument)) ?? "");
            WholeFile.Write(path, stream => Score(call, scorer, rows, stream));
            if (!call.WantsJson && OtherExtensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
            {
                Terminal.Warn([$"{UserText.Quote(path)} is CSV, despite its name. 'serving convert' can change that."]);
            }
        }
    }

    private void Score(Invocation call, Scorer scorer, string rows, Stream destination)
    {
        var keepsGoing = call.Get(onError) == OnError.Null;
        var reading = dataFile.Read(call) with { SkipsEmptyRows = call.Get(emptyRows) == EmptyRows.Skip };
        using var reader = BatchReader.Open(rows, scorer.Model.Schema, reading, call.GetList(keep));
        var outputName = call.Get(explainOutput);
        var explainer = call.Get(explain) || outputName is not null ? scorer.ExplainerOf(outputName) : null;
        if (explainer is not null)
        {
            Terminal.Note(ExplanationNote.Of(explainer, outputName));
        }

        var parts = ScoreInParts(scorer, explainer, reader, keepsGoing, call.Cancellation);
        if (call.WantsJson)
        {
            WriteJson(destination, reader.Kept, parts);
            return;
        }

        using var text = new StreamWriter(destination, new UTF8Encoding(false), bufferSize: 1 << 16, leaveOpen: true);
        var explained = explainer is null ? null : scorer.Model.Schema;
        var writer = new CsvPredictionWriter(text, scorer.Model.Outputs, reader.Kept, keepsGoing, explained);

        // Standard output cannot be taken back, so even the header waits until the first rows are scored.
        using var part = parts.GetEnumerator();
        var hasPart = part.MoveNext();
        writer.WriteHeader();
        for (; hasPart; hasPart = part.MoveNext())
        {
            writer.Write(part.Current.Predictions, part.Current.Contributions);
        }
    }

    /// <summary>Each part, and the reader's kept columns, hold only until the next part is asked for.</summary>
    private static IEnumerable<Part> ScoreInParts(
        Scorer scorer, Explainer? explainer, BatchReader reader, bool keepsGoing, CancellationToken cancellation)
    {
        var schema = scorer.Model.Schema;
        var rows = Math.Clamp(MostCellsAtOnce / Math.Max(1, schema.Fields.Length), 1, MostRowsAtOnce);
        using var batch = new Batch(schema, rows);
        var (failed, unexplained) = (0L, 0L);
        foreach (var part in reader.ReadAhead(batch, rows))
        {
            using var predictions = scorer.Score(part, cancellation);
            if (!keepsGoing)
            {
                RequireEveryRow(predictions);
            }

            using var contributions = explainer?.Explain(part, predictions, cancellation);
            failed += predictions.ErrorCount;
            unexplained += contributions?.UnexplainedCount ?? 0;
            yield return new Part(predictions, contributions);
        }

        Terminal.Warn(batch.Warnings);
        Terminal.Warn(failed == 0 ? [] : [$"No prediction for {UserText.Count(failed, "row")}: see 'error'."]);
        Terminal.Warn(Contributions.Warnings(unexplained));
    }

    private static void RequireEveryRow(Predictions predictions)
    {
        try
        {
            predictions.ThrowIfAnyRowFailed();
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException($"{error.Message} --on-error null would score the other rows.", error);
        }
    }

    private static void WriteJson(Stream destination, KeptColumns kept, IEnumerable<Part> parts)
    {
        using var part = parts.GetEnumerator();
        var hasPart = part.MoveNext();
        using var json = new Utf8JsonWriter(destination);
        json.WriteStartArray();
        for (; hasPart; hasPart = part.MoveNext())
        {
            var (predictions, contributions) = part.Current;
            for (var row = 0; row < predictions.RowCount; row++)
            {
                json.WriteStartObject();
                WriteKept(json, kept, row);
                JsonPredictionWriter.WriteProperties(json, predictions, row);
                JsonPredictionWriter.WriteExplanation(json, contributions, row);
                json.WriteEndObject();
            }

            json.Flush();
        }

        json.WriteEndArray();
        json.Flush();
        destination.Write("\n"u8);
    }

    private static void WriteKept(Utf8JsonWriter json, KeptColumns kept, int row)
    {
        if (kept.Names.IsEmpty)
        {
            return;
        }

        json.WriteStartObject("kept");
        foreach (var (column, name) in kept.Names.Index())
        {
            json.WriteString(name, kept[row, column]);
        }

        json.WriteEndObject();
    }

    private readonly record struct Part(Predictions Predictions, Contributions? Contributions);
}
