using Serving.Inference;

namespace Serving.Server.Overload;

/// <summary>Something that the requests in progress share. One that would overdraw it is shed, never queued.</summary>
internal sealed class Budget(Limit limit, long most)
{
    private long used;

    public long Used => Volatile.Read(ref used);

    /// <param name="unseen">What others are known to need, but have not yet taken.</param>
    /// <exception cref="RequestException">429.</exception>
    public Lease Take(long amount, long unseen = 0)
    {
        if (Interlocked.Add(ref used, amount) + unseen <= most)
        {
            return new Lease(this, amount);
        }

        Interlocked.Add(ref used, -amount);
        throw new RequestException(
            StatusCodes.Status429TooManyRequests,
            $"The server is busy: try again in a moment. {limit.Exceeded("What it has in progress", most)}");
    }

    /// <summary>The default one holds nothing. Dispose only one copy of it.</summary>
    public readonly struct Lease(Budget budget, long amount) : IDisposable
    {
        public long Amount => amount;

        /// <summary>Replaces this lease with one for at least the total. If refused, this one stands.</summary>
        public Lease Grow(Budget source, long total) =>
            total <= amount ? this : new Lease(source, amount + source.Take(total - amount).Amount);

        public void Dispose()
        {
            if (amount > 0)
            {
                Interlocked.Add(ref budget.used, -amount);
            }
        }
    }
}
