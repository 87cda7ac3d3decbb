namespace Serving.Server.Http;

/// <summary>A request's whole body, in pooled memory that grows only as bytes arrive.</summary>
internal sealed class RequestBody : PooledBytes
{
    public static void RefuseMultipart(ReadOnlySpan<char> contentType)
    {
        if (contentType.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase))
        {
            throw new RequestException(
                StatusCodes.Status415UnsupportedMediaType,
                "Send the content as the body itself, not in a multipart form: with curl, use --data-binary @FILE.");
        }
    }

    public async ValueTask ReadAsync(HttpContext context, int maxBytes)
    {
        CheckSize(context.Request.ContentLength ?? 0, maxBytes);
        var reader = context.Request.BodyReader;
        while (true)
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

            if (read.IsCompleted)
            {
                return;
            }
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
