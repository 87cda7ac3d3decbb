using Serving.Inference;
using Serving.Inference.Compatibility;
using Serving.Inference.Files;
using Serving.Registry;

namespace Serving.Lifecycle.Versions;

/// <summary>Compares a model with the version whose callers it would take over.</summary>
public sealed class CompatibilityCheck(ModelRegistry registry)
{
    private const string HowToForce =
        "Nothing was changed. To go ahead anyway, force it: --force on the command line, or force in the admin API.";

    /// <summary>Null if the version has no file or a damaged one, which must not keep it from being replaced.</summary>
    public async Task<Signature?> ReadSignatureAsync(ModelVersion? version, CancellationToken cancellation)
    {
        try
        {
            return version?.Artifact is { } file
                ? ModelFile.ReadSignature(await registry.Artifacts.ReadCachedAsync(file, cancellation))
                : null;
        }
        catch (Exception error) when (
            error is InvalidModelException or RegistryException { Kind: not RegistryFailure.Unavailable })
        {
            return null;
        }
    }

    /// <summary>Why <paramref name="next"/> may not take a stage or an alias, or null if it may.</summary>
    internal async Task<BreakingChangeException?> FindRefusalAsync(
        string model, VersionSelector place, Model next, CancellationToken cancellation)
    {
        var serving = (await registry.Models.FindAsync(model, cancellation))?.Find(place);
        var changes = (await ReadSignatureAsync(serving, cancellation))?.ChangesTo(Signature.Of(next)) ?? [];
        var breaks = changes.Where(change => change.Breaking).Select(change => change.Message).ToList();
        return breaks.Count == 0 ? null : new BreakingChangeException(serving!, breaks, HowToForce);
    }

    internal async Task RequireAsync(string model, VersionSelector place, Model? next, CancellationToken cancellation)
    {
        if (next is not null && await FindRefusalAsync(model, place, next, cancellation) is { } refusal)
        {
            throw refusal;
        }
    }
}
