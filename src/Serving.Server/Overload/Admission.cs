using Serving.Inference;

namespace Serving.Server.Overload;

/// <summary>What the server takes on at once. Health checks and metrics draw on none of it.</summary>
internal sealed class Admission(ServerOptions options)
{
    /// <summary>A request of up to this size is bounded by the number of requests alone.</summary>
    public const int MostSmallBytes = 64 * 1024;

    private long backlog;
    private long backlogTime;

    public Budget Requests { get; } = new(Limits.Requests, options.MaxRequests);

    /// <summary>Those that are on a bulk thread or waiting for one.</summary>
    public Budget LargeRequests { get; } = new(Limits.LargeRequests, options.MaxLargeRequests);

    /// <summary>A large request counts for its body and again for its rows, and the largest must fit alone.</summary>
    public Budget Bytes { get; } =
        new(Limits.BytesInFlight, Math.Max(options.MaxBytesInFlight, 2L * options.MaxRequestBytes));

    /// <summary>A small request runs to its end on one thread, so under overload the others wait in the pool.</summary>
    public Budget.Lease Admit()
    {
        if (Environment.TickCount64 is var now && now != backlogTime)
        {
            (backlogTime, backlog) = (now, ThreadPool.PendingWorkItemCount);
        }

        return Requests.Take(1, unseen: backlog);
    }
}
