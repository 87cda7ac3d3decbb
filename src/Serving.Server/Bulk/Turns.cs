using System.Diagnostics;

namespace Serving.Server.Bulk;

/// <summary>
/// Lets as many threads score at once as there are cores. After each block of rows, a thread gives its core to a
/// waiting one that is ahead of it by <see cref="FairShares"/>. Each model keeps one thread running even so, since
/// another model's block may take hundreds of times as long as its own.
/// </summary>
internal sealed class Turns(int cores)
{
    private readonly FairShares shares = new();
    private readonly List<Turn> waiting = [];
    private readonly List<Turn> running = [];

    public int Waiting
    {
        get
        {
            lock (waiting)
            {
                return waiting.Count;
            }
        }
    }

    /// <summary>Waits for a core. A request's first thread starts at once, and another then gives way.</summary>
    public Turn Take(Share share)
    {
        var turn = new Turn(this, share);
        lock (waiting)
        {
            shares.Join(share);
            if (share.Threads == 1)
            {
                Grant(turn);
            }
            else
            {
                waiting.Add(turn);
                GrantFreeCores();
            }
        }

        turn.Wait();
        return turn;
    }

    private void Release(Turn turn, Share share, long time, bool wantsMore)
    {
        lock (waiting)
        {
            running.Remove(turn);
            shares.Charge(share, time);
            if (wantsMore)
            {
                waiting.Add(turn);
            }
            else
            {
                // No part is left, so the request's other threads need only be let out.
                shares.Leave(share);
                waiting.FindAll(other => other.Share == share).ForEach(Grant);
            }

            GrantFreeCores();
        }
    }

    private void GrantFreeCores()
    {
        while (waiting.Where(MayRun).MinBy(turn => shares.RankOf(turn.Share)) is { } next)
        {
            Grant(next);
        }
    }

    private bool MayRun(Turn turn) =>
        running.Count < cores || !running.Exists(other => other.Share.Model == turn.Share.Model);

    private void Grant(Turn turn)
    {
        waiting.Remove(turn);
        running.Add(turn);
        turn.Granted.Release();
    }

    /// <summary>One thread's hold on a core.</summary>
    internal sealed class Turn(Turns turns, Share share) : IDisposable
    {
        private long started;

        public Share Share => share;

        public SemaphoreSlim Granted { get; } = new(0);

        /// <summary>Between two blocks. It returns at once unless another request is ahead.</summary>
        public void GiveWay()
        {
            turns.Release(this, share, Stopwatch.GetTimestamp() - started, wantsMore: true);
            Wait();
        }

        public void Wait()
        {
            Granted.Wait();
            started = Stopwatch.GetTimestamp();
        }

        public void Dispose() => turns.Release(this, share, Stopwatch.GetTimestamp() - started, wantsMore: false);
    }
}
