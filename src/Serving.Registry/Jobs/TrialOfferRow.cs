using Microsoft.EntityFrameworkCore;

namespace Serving.Registry.Database;

/// <summary>It is deleted with its job's next round of trials, or at the end of the attempt.</summary>
[Index(nameof(JobId))]
internal sealed class TrialOfferRow
{
    public string Id { get; init; } = Guid.NewGuid().ToString("N");

    public required string JobId { get; init; }

    public int Attempt { get; init; }

    public required string Trials { get; init; }

    public bool IsTaken { get; set; }

    public string? Answer { get; set; }
}
