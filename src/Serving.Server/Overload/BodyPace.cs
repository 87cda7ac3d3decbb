using System.Diagnostics;
using System.IO.Pipelines;

namespace Serving.Server.Overload;

/// <summary>
/// Ends a body that has stalled, and so frees its memory. Kestrel's own least rate is an average since the start, by
/// which 100 KB buy seven minutes of silence.
/// </summary>
internal sealed class BodyPace(TimeSpan patience)
{
    private const int LeastBytes = 2048;

    private long since = Stopwatch.GetTimestamp();
    private long bytesThen;

    /// <param name="consumed">The bytes that the reader has given before, and will not give again.</param>
    /// <exception cref="RequestException">408.</exception>
    public async ValueTask<ReadResult> ReadAsync(PipeReader reader, long consumed, CancellationToken cancellation)
    {
        var left = TimeSpan.FromTicks(Math.Max(0, (patience - Stopwatch.GetElapsedTime(since)).Ticks));
        ReadResult read;
        await using (new Timer(_ => reader.CancelPendingRead(), null, left, Timeout.InfiniteTimeSpan))
        {
            read = await reader.ReadAsync(cancellation);
        }

        var received = consumed + read.Buffer.Length;
        if (received - bytesThen >= LeastBytes || read.IsCompleted)
        {
            (since, bytesThen) = (Stopwatch.GetTimestamp(), received);
        }
        else if (Stopwatch.GetElapsedTime(since) >= patience)
        {
            reader.AdvanceTo(read.Buffer.End);
            throw new RequestException(
                StatusCodes.Status408RequestTimeout,
                $"The request's body stalled: under {LeastBytes} bytes came in {patience.TotalSeconds} seconds. " +
                "Send it again.");
        }

        return new ReadResult(read.Buffer, isCanceled: false, read.IsCompleted);
    }
}
