using Serving.Registry;

namespace Serving.Lifecycle.Versions;

/// <summary>A version may not take another's traffic, since today's callers would break. For users.</summary>
/// <param name="advice">What became of the request, and how to insist.</param>
public sealed class BreakingChangeException(ModelVersion serving, IReadOnlyList<string> differences, string advice)
    : Exception(
        $"That would break the callers of version {serving.Number} of model '{serving.Model}'. " +
        $"{string.Join(' ', differences)} {advice}")
{
    /// <summary>A sentence for each change that breaks them.</summary>
    public IReadOnlyList<string> Differences => differences;

    /// <summary>For a version that was registered all the same, since making it again would be costly.</summary>
    public BreakingChangeException Keeping(ModelVersion version) => new(
        serving,
        differences,
        $"It was registered as version {version.Number}, but not promoted. Train again with --exclude for any input " +
        $"that callers lack, or to promote it anyway, run: serving promote {version.Model} {version.Number} --force");
}
