using Serving.Inference;
using Serving.Registry;
using Serving.Server.Hosting;
using Serving.Server.Jobs;

namespace Serving.Server;

public sealed record ServerOptions
{
    public const string AdminTokenVariable = "SERVING_ADMIN_TOKEN";

    public required string Home { get; init; }

    /// <summary>As <see cref="RegistryLocation.Database"/>.</summary>
    public string? Database { get; init; }

    /// <summary>As <see cref="RegistryLocation.Artifacts"/>.</summary>
    public string? Artifacts { get; init; }

    /// <summary>The IP address to listen on, or <c>localhost</c>.</summary>
    public string Host { get; init; } = "127.0.0.1";

    /// <summary>The HTTP port; 0 picks a free one.</summary>
    public int Port { get; init; } = 8080;

    /// <summary>The gRPC port; 0 picks a free one.</summary>
    public int GrpcPort { get; init; } = 8081;

    /// <summary>What <c>/invocations</c> scores. It must exist at the start, and then follows promotions.</summary>
    public ModelUri? Model { get; init; }

    /// <summary>Scoring and metrics need no token, even on an address other than loopback.</summary>
    public bool OpenScoring { get; init; }

    /// <summary>Scoring and metrics need a token, even on loopback.</summary>
    public bool RequireToken { get; init; }

    /// <summary>The public host names that a reverse proxy passes on.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    /// <summary>The first admin token. Without one, the server keeps its own in the home folder.</summary>
    public string? AdminToken { get; init; } = Environment.GetEnvironmentVariable(AdminTokenVariable);

    // These default to the limits that the environment sets, which are read only when they are needed.

    /// <summary>The largest body of a scoring request or a model file, and the largest gRPC message.</summary>
    public int MaxRequestBytes { get => field > 0 ? field : (int)Limits.RequestBytes.Value; init; }

    /// <summary>The most rows in a request of JSON, CSV or tensors, where a few bytes can stand for a row.</summary>
    public int MaxRequestRows { get => field > 0 ? field : (int)Limits.RequestRows.Value; init; }

    /// <summary>Past any of these three, a request is shed with 429.</summary>
    public int MaxRequests { get => field > 0 ? field : (int)Limits.Requests.Value; init; }

    public int MaxLargeRequests { get => field > 0 ? field : (int)Limits.LargeRequests.Value; init; }

    public long MaxBytesInFlight { get => field > 0 ? field : Limits.BytesInFlight.Value; init; }

    /// <summary>Kestrel's settings for TLS, under keys such as <c>Certificates:Default:Path</c>.</summary>
    public IReadOnlyDictionary<string, string?> Kestrel { get; init; } = Tls.ReadEnvironment();

    /// <summary>How long a version's series outlast its stage, so that a scrape sees its last requests.</summary>
    public TimeSpan SeriesRetention { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>How many versions that have neither a serving stage nor an alias stay loaded.</summary>
    public int CachedVersions { get; init; } = 8;

    /// <summary>How far back drift looks. Zero turns it off.</summary>
    public TimeSpan DriftWindow { get; init; } = TimeSpan.FromHours(1);

    /// <summary>How many requests may wait for the shadow.</summary>
    public int ShadowQueueLength { get; init; } = 1000;

    /// <summary>How long a large body may stall.</summary>
    public TimeSpan BodyPatience { get; init; } = TimeSpan.FromSeconds(10);

    public JobOptions Jobs { get; init; } = new();

    internal RegistryLocation Location => new(Home) { Database = Database, Artifacts = Artifacts };

    /// <summary>Leaves out the members, so that the admin token cannot reach a log by accident.</summary>
    public override string ToString() => nameof(ServerOptions);
}
