namespace Serving.Server.Bulk;

/// <summary>One request's claim on the cores.</summary>
internal sealed class Share(string model)
{
    public string Model => model;

    /// <summary>The time that it has had, counted from where the model's other requests stood when it came.</summary>
    public long Used { get; set; }

    /// <summary>Its threads that have a core or wait for one.</summary>
    public int Threads { get; set; }
}

/// <summary>
/// Decides whose turn is next: the model that has had the least time, and of its requests the one that has. A newcomer
/// starts level with the least served, so it gets its share from then on and no more. Not for several threads at once.
/// </summary>
internal sealed class FairShares
{
    private readonly Dictionary<string, long> usedByModel = [];
    private readonly List<Share> shares = [];

    public void Join(Share share)
    {
        if (share.Threads++ > 0)
        {
            return;
        }

        usedByModel.TryAdd(share.Model, usedByModel.Values.DefaultIfEmpty().Min());
        share.Used = shares.Where(other => other.Model == share.Model).Min(other => (long?)other.Used) ?? 0;
        shares.Add(share);
    }

    public void Charge(Share share, long time)
    {
        share.Used += time;
        usedByModel[share.Model] += time;
    }

    public void Leave(Share share)
    {
        if (--share.Threads == 0 && shares.Remove(share) && !shares.Exists(other => other.Model == share.Model))
        {
            usedByModel.Remove(share.Model);
        }
    }

    /// <summary>The lowest is next.</summary>
    public (long OfModel, long OfRequest) RankOf(Share share) => (usedByModel[share.Model], share.Used);
}
