using System.IO.Compression;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Server.Overload;

namespace Serving.Server.Http;

/// <summary>A request's whole body, unpacked, in pooled memory that grows only as bytes arrive.</summary>
internal class RequestBody : PooledBytes
{
    private const int UnpackedAtOnce = 1 << 16;

    private Budget.Lease lease;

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
        RequireWithin(context, context.Request.ContentLength ?? 0, maxBytes);
        var reader = context.Request.BodyReader;
        BodyPace? pace = null;
        for (var isWhole = false; !isWhole;)
        {
            pace ??= lease.Amount > 0 ? new(context.Service<ServerOptions>().BodyPatience) : null;
            var read = await (pace?.ReadAsync(reader, Bytes.Length, CancellationToken.None) ?? reader.ReadAsync());
            try
            {
                MakeRoom(context, Bytes.Length + read.Buffer.Length, maxBytes);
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
            await UnpackAsync(context, encoding, maxBytes);
        }
    }

    public override void Dispose()
    {
        lease.Dispose();
        lease = default;
        base.Dispose();
    }

    /// <summary>Replaces the body with what it holds.</summary>
    protected async Task UnpackAsync(HttpContext context, string encoding, int maxBytes)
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
                MakeRoom(context, (long)Bytes.Length + count, maxBytes);
                part.AsSpan(0, count).CopyTo(Extend(count));

                // A few bytes may unpack to many, and other requests need the thread meanwhile.
                await Task.Yield();
                context.RequestAborted.ThrowIfCancellationRequested();
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw RequestException.Invalid($"The body is not whole {encoding} data. Compress and send it again.");
        }
    }

    private static RequestException TooLarge(int maxBytes, ServerOptions options) => new(
        StatusCodes.Status413PayloadTooLarge,
        maxBytes == options.MaxRequestBytes
            ? $"{Limits.RequestBytes.Exceeded("The request's body", maxBytes)} Send less at a time."
            : $"The request's body is over this route's limit of {UserText.Count(maxBytes, "byte")}.");

    private static void RequireWithin(HttpContext context, long bytes, int maxBytes)
    {
        if (bytes > maxBytes)
        {
            throw TooLarge(maxBytes, context.Service<ServerOptions>());
        }
    }

    private void MakeRoom(HttpContext context, long bytes, int maxBytes)
    {
        RequireWithin(context, bytes, maxBytes);
        if (bytes > Admission.MostSmallBytes && bytes > lease.Amount)
        {
            lease = lease.Grow(context.Service<Admission>().Bytes, bytes);
        }
    }
}
