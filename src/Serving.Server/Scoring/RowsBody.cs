using System.Buffers;
using System.Text.Unicode;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Http;
using Serving.Tables;
using Serving.Tables.Csv;
using Serving.Tables.Json;

namespace Serving.Server.Scoring;

/// <summary>A body of rows. Its look tells its format, except that a label decides between JSON and CSV.</summary>
internal sealed class RowsBody(ServerOptions options) : RequestBody
{
    // White space, and the bytes of byte-order marks and of UTF-16's padding.
    private static readonly SearchValues<byte> Preamble =
        SearchValues.Create([.. " \t\r\n\0"u8, 0xEF, 0xBB, 0xBF, 0xFE, 0xFF]);

    private IQueryCollection query = QueryCollection.Empty;
    private string? contentType;
    private CancellationToken aborted;

    public bool IsBinary => BinaryBatchReader.Recognises(Bytes.Span);

    /// <param name="parameters">The request's query, for <see cref="CsvQuery"/>.</param>
    public async ValueTask ReceiveAsync(HttpContext context, IQueryCollection parameters)
    {
        (query, contentType, aborted) = (parameters, context.Request.ContentType, context.RequestAborted);
        await ReadAsync(context, options.MaxRequestBytes);

        // A .gz file is often sent with no Content-Encoding.
        if (Bytes.Span is [0x1F, 0x8B, ..])
        {
            await UnpackAsync(context, "gzip", options.MaxRequestBytes);
        }
    }

    /// <param name="holdsTensors">Whether the rows were under one of MLflow's keys for tensors.</param>
    public Batch Decode(InputSchema schema, out bool holdsTensors) =>
        Decode(this, new Batch(schema) { Cancellation = aborted }, out holdsTensors);

    /// <summary>A <see cref="RowsDecoder"/>.</summary>
    public Batch DecodeCopy(PooledBytes copy, InputSchema schema) => Decode(copy, new Batch(schema), out _);

    private Batch Decode(PooledBytes body, Batch batch, out bool holdsTensors)
    {
        holdsTensors = false;
        try
        {
            if (BinaryBatchReader.Recognises(body.Bytes.Span))
            {
                using var stream = body.OpenRead();
                BinaryBatchReader.ReadAll(
                    stream, batch, new() { MaxBytes = options.MaxRequestBytes }, options.MaxRequestRows);
            }
            else if (IsCsv(body.Bytes.Span, contentType))
            {
                ReadCsv(body, batch);
            }
            else
            {
                holdsTensors = JsonBatchReader.Read(body.Bytes.Span, batch, options.MaxRequestRows);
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
        RefuseMultipart(contentType);
        if (contentType.StartsWith(MediaTypes.Csv, StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        var first = body.IndexOfAnyExcept(Preamble);
        return !contentType.StartsWith(MediaTypes.Json, StringComparison.OrdinalIgnoreCase)
            && first >= 0
            && body[first] is not ((byte)'{' or (byte)'[');
    }

    private void ReadCsv(PooledBytes body, Batch batch)
    {
        var bytes = body.Bytes.Span;
        if (!bytes.IsEmpty && !bytes.ContainsAny("\r\n"u8) && Utf8.IsValid(bytes))
        {
            throw RequestException.Invalid(
                "The body is neither a JSON object or list, nor CSV with a header line and rows below it. " +
                "curl's -d @FILE strips a file's line breaks: use --data-binary @FILE.");
        }

        using var stream = body.OpenRead();
        var reading = CsvQuery.Read(query, contentType) with { MaxBytes = options.MaxRequestBytes };
        CsvBatchReader.ReadAll(stream, batch, reading, options.MaxRequestRows);
    }
}
