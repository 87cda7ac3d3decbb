using System.Text.Json;
using Serving.Server.Http;

namespace Serving.Server.Scoring;

/// <summary>
/// Writes a reply straight to the response's pipe. A short one goes out in one piece with its length, and a long one
/// in parts, as the caller takes them.
/// </summary>
internal abstract class ReplyParts(HttpResponse response) : IDisposable
{
    private const int PartBytes = 256 * 1024;

    private static readonly JsonWriterOptions Options = new() { Encoder = ApiJson.Encoder, SkipValidation = true };

    private IEnumerator<long>? progress;

    protected HttpResponse Response => response;

    protected Utf8JsonWriter Json { get; } = new(response.BodyWriter, Options);

    /// <returns>Whether that was the last part.</returns>
    public bool WritePart(Answer answer)
    {
        var written = progress?.Current ?? 0;
        var partEnd = written + PartBytes;
        progress ??= Write(answer).GetEnumerator();
        while (written < partEnd && progress.MoveNext())
        {
            written = progress.Current;
        }

        Json.Flush();
        if (written < partEnd && !response.HasStarted)
        {
            response.ContentLength = written;
        }

        return written < partEnd;
    }

    public void Dispose()
    {
        progress?.Dispose();
        Json.Dispose();
    }

    /// <summary>Writes the reply, and yields its length so far wherever a part may end, and at its end.</summary>
    protected abstract IEnumerable<long> Write(Answer answer);

    protected long JsonLength() => Json.BytesCommitted + Json.BytesPending;

    protected void WriteWarnings(IReadOnlyList<string> warnings)
    {
        if (warnings.Count == 0)
        {
            return;
        }

        Json.WriteStartArray("warnings"u8);
        foreach (var warning in warnings)
        {
            Json.WriteStringValue(warning);
        }

        Json.WriteEndArray();
    }
}
