using System.Buffers;
using System.Text.Unicode;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Http;
using Serving.Tables;
using Serving.Tables.Csv;
using Serving.Tables.Json;

namespace Serving.Server.Scoring;

/// <summary>Decodes rows as JSON or CSV: by their label if it names one of these, or else by their look.</summary>
internal static class RowsBody
{
    // White space, and the bytes of byte-order marks and of UTF-16's padding.
    private static readonly SearchValues<byte> Preamble =
        SearchValues.Create([.. " \t\r\n\0"u8, 0xEF, 0xBB, 0xBF, 0xFE, 0xFF]);

    /// <param name="holdsTensors">Whether the rows were under one of MLflow's keys for tensors.</param>
    public static Batch Decode(
        RequestBody body, string? contentType, InputSchema schema, ServerOptions limits, out bool holdsTensors)
    {
        holdsTensors = false;
        var batch = new Batch(schema);
        try
        {
            if (IsCsv(body.Bytes.Span, contentType))
            {
                ReadCsv(body, batch, limits);
            }
            else
            {
                holdsTensors = JsonBatchReader.Read(body.Bytes.Span, batch, limits.MaxRequestRows);
            }

            return batch;
        }
        catch
        {
            batch.Dispose();
            throw;
        }
    }

    private static bool IsCsv(ReadOnlySpan<byte> body, ReadOnlySpan<char> contentType)
    {
        RequestBody.RefuseMultipart(contentType);
        if (contentType.StartsWith("text/csv", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        var first = body.IndexOfAnyExcept(Preamble);
        return !contentType.StartsWith("application/json", StringComparison.OrdinalIgnoreCase)
            && first >= 0
            && body[first] is not ((byte)'{' or (byte)'[');
    }

    private static void ReadCsv(RequestBody body, Batch batch, ServerOptions limits)
    {
        var bytes = body.Bytes.Span;
        if (!bytes.IsEmpty && !bytes.ContainsAny("\r\n"u8) && Utf8.IsValid(bytes))
        {
            throw RequestException.Invalid(
                "The body is neither a JSON object or list, nor CSV with a header line and rows below it. " +
                "curl's -d @FILE strips a file's line breaks: use --data-binary @FILE.");
        }

        using var stream = body.OpenRead();
        CsvBatchReader.ReadAll(
            stream, batch, new TableOptions { MaxBytes = limits.MaxRequestBytes }, limits.MaxRequestRows);
    }
}
