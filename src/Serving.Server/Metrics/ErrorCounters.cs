using Prometheus;

namespace Serving.Server.Metrics;

/// <summary>Failed requests by protocol and reason. Each starts at 0, so a rate sees the first failure.</summary>
internal sealed class ErrorCounters(Counter family, string[] versionLabels)
{
    private static readonly string[] Reasons = ["invalid", "not_found", "overloaded", "unavailable", "internal"];

    private readonly Dictionary<(Protocol, string), Counter.Child> counters = Enum.GetValues<Protocol>()
        .SelectMany(_ => Reasons, (protocol, reason) => (protocol, reason))
        .ToDictionary(key => key, key => family.WithLabels([.. versionLabels, key.protocol.Label(), key.reason]));

    public void Count(Protocol protocol, int status) => counters[(protocol, ReasonFor(status))].Inc();

    public void Remove()
    {
        foreach (var counter in counters.Values)
        {
            counter.Remove();
        }
    }

    private static string ReasonFor(int status) => status switch
    {
        StatusCodes.Status404NotFound => "not_found",
        StatusCodes.Status429TooManyRequests => "overloaded",
        StatusCodes.Status503ServiceUnavailable => "unavailable",
        < StatusCodes.Status500InternalServerError => "invalid",
        _ => "internal",
    };
}
