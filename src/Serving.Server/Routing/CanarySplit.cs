using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Serving.Server.Routing;

/// <summary>Which requests go to a canary. Every server decides alike for a routing key.</summary>
internal sealed class CanarySplit(Route canary, double share)
{
    // So that the same callers are not the first to meet every new version.
    private readonly long seed = (long)Hash($"{canary.Version.Model}/{canary.Version.Number}", seed: 0);

    /// <summary>Null if the request stays with Production, as all do while the canary is not loaded.</summary>
    public Route? Choose(string? routingKey) => canary.Load.Loaded is not null && Draw(routingKey) < share
        ? canary
        : null;

    private static ulong Hash(string text, long seed) =>
        XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text.AsSpan()), seed);

    // A key keeps its draw, so a larger share only adds keys.
    private double Draw(string? routingKey) => string.IsNullOrEmpty(routingKey)
        ? Random.Shared.NextDouble()
        : (Hash(routingKey, seed) >> 11) / (double)(1UL << 53);
}
