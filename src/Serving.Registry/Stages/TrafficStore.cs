using System.Globalization;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>A version that answers a share of the requests that name no version.</summary>
public sealed record Canary(int Version, double Share);

/// <summary>How a model's traffic is split and mirrored. Nothing here checks that a version loads.</summary>
public sealed class TrafficStore
{
    private readonly RegistryDatabase database;

    internal TrafficStore(RegistryDatabase database) => this.database = database;

    /// <summary>Starts or changes the canary, or ends it if null. A change of Production ends it too.</summary>
    public Task<RegisteredModel> SetCanaryAsync(
        string model, Canary? canary, string actor, CancellationToken cancellation = default) =>
        database.ReviseAsync(
            async context =>
            {
                var row = await context.GetModelAsync(model, cancellation);
                if (canary is not null)
                {
                    Check(row.ToRecord(), canary);
                }

                new ModelEditor(context, row, actor, Timestamps.Now()).SetCanary(canary);
                return row.ToRecord();
            },
            cancellation);

    /// <param name="share">Of Production's requests, to be scored by Staging too. 0 turns that off.</param>
    public Task<RegisteredModel> SetShadowAsync(string model, double share, CancellationToken cancellation = default) =>
        database.ReviseAsync(
            async context =>
            {
                var row = await context.GetModelAsync(model, cancellation);
                row.ShadowShare = share is >= 0 and <= 1 ? share : throw NotAShare(share, "from 0 to 1");
                return row.ToRecord();
            },
            cancellation);

    private static void Check(RegisteredModel model, Canary canary)
    {
        if (canary.Share is not (> 0 and <= 1))
        {
            throw NotAShare(canary.Share, "above 0 and up to 1");
        }

        var version = model.Resolve(VersionSelector.ForNumber(canary.Version));
        var reason = version switch
        {
            { WhyUnservable: { } why } => $"It cannot be served. {why}",
            { Stage: Stage.Archived } => "It is archived: move it to Staging first.",
            { Stage: Stage.Production } => "It is in Production already.",
            _ when model.Find(VersionSelector.Production) is null => "No version is in Production to share with.",
            _ => null,
        };
        if (reason is not null)
        {
            throw RegistryException.Conflict(
                $"Version {version.Number} of model '{model.Name}' cannot be a canary. {reason}");
        }
    }

    private static RegistryException NotAShare(double share, string range) => RegistryException.Invalid(
        string.Create(CultureInfo.InvariantCulture, $"The share lies {range}, such as 0.1 for a tenth, not {share}."));
}
