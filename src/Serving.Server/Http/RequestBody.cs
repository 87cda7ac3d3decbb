using System.IO.Compression;
using Serving.Inference.Schema;

namespace Serving.Server.Http;

/// <summary>A request's whole body, unpacked, in pooled memory that grows only as bytes arrive.</summary>
internal class RequestBody : PooledBytes
{
    private const int UnpackedAtOnce = 1 << 16;

    public static void RefuseMultipart(ReadOnlySpan<char> contentType)
    {
        if (contentType.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase))
        {
            throw new RequestException(
                StatusCodes.Status415UnsupportedMediaType,
                "Send the content as the body itself, not in a multipart form: with curl, use --data-binary @FILE.");
        }
    }

    /// <param name="maxBytes">Holds both before and after the Content-Encoding is undone.</param>
    public async ValueTask ReadAsync(HttpContext context, int maxBytes)
    {
        CheckSize(context.Request.ContentLength ?? 0, maxBytes);
        var reader = context.Request.BodyReader;
        for (var isWhole = false; !isWhole;)
        {
            var read = await reader.ReadAsync();
            try
            {
                CheckSize(Bytes.Length + read.Buffer.Length, maxBytes);
                Append(read.Buffer);
            }
            finally
            {
                reader.AdvanceTo(read.Buffer.End);
            }

            isWhole = read.IsCompleted;
        }

        if (((string?)context.Request.Headers.ContentEncoding)?.ToLowerInvariant() is { } encoding
            and not ("" or "identity"))
        {
            await UnpackAsync(encoding, maxBytes);
        }
    }

    /// <summary>Replaces the body with what it holds.</summary>
    protected async Task UnpackAsync(string encoding, int maxBytes)
    {
        var packed = new MemoryStream(Bytes.ToArray());
        using Stream unpacked = encoding switch
        {
            "gzip" or "x-gzip" => new GZipStream(packed, CompressionMode.Decompress),
            "deflate" => new ZLibStream(packed, CompressionMode.Decompress),
            _ => throw new RequestException(
                StatusCodes.Status415UnsupportedMediaType,
                $"The Content-Encoding is {UserText.Quote(encoding)}. Use gzip, deflate or none."),
        };
        Clear();
        var part = new byte[UnpackedAtOnce];
        try
        {
            while (unpacked.Read(part) is > 0 and var count)
            {
                CheckSize((long)Bytes.Length + count, maxBytes);
                part.AsSpan(0, count).CopyTo(Extend(count));

                // A few bytes may unpack to many, and other requests need the thread meanwhile.
                await Task.Yield();
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw RequestException.Invalid($"The body is not whole {encoding} data. Compress and send it again.");
        }
    }

    private static void CheckSize(long bytes, int maxBytes)
    {
        if (bytes > maxBytes)
        {
            throw new RequestException(
                StatusCodes.Status413PayloadTooLarge,
                $"The request's body is larger than this route's limit of {maxBytes} bytes. Send less at a time.");
        }
    }
}
