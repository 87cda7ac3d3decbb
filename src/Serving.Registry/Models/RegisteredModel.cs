using System.Collections.Immutable;

namespace Serving.Registry;

/// <summary>A model with all of its versions, in order of number.</summary>
public sealed record RegisteredModel(
    string Name, DateTimeOffset CreatedAt, DateTimeOffset UpdatedAt, IReadOnlyList<ModelVersion> Versions)
{
    public string? Description { get; init; }

    public IReadOnlyDictionary<string, string> Tags { get; init; } = ImmutableDictionary<string, string>.Empty;

    public Canary? Canary { get; init; }

    /// <summary>The share of Production's requests that Staging also scores.</summary>
    public double ShadowShare { get; init; }

    /// <summary>A shadow keeps its share while either stage is empty, but mirrors nothing.</summary>
    public bool ShadowIsRunning =>
        ShadowShare > 0 && Find(VersionSelector.Production) is not null && Find(VersionSelector.Staging) is not null;

    /// <summary>The version that the selector names, if any. A stage names the last to have entered it.</summary>
    public ModelVersion? Find(VersionSelector selector) => selector switch
    {
        { Number: { } number } => Versions.FirstOrDefault(version => version.Number == number),
        { Alias: { } alias } => Versions.FirstOrDefault(version => version.Aliases.Contains(alias)),
        _ => Versions.Where(version => version.Stage == selector.Stage).MaxBy(version => version.Move),
    };

    /// <summary>As <see cref="Find"/>, but fails with what the model has instead.</summary>
    public ModelVersion Resolve(VersionSelector selector) =>
        Find(selector) ?? throw RegistryException.NotFound(ExplainAbsence(selector));

    public string ExplainAbsence(VersionSelector selector)
    {
        if (selector.Alias is { } alias)
        {
            var aliases = Versions.SelectMany(version => version.Aliases).Order(StringComparer.Ordinal).ToList();
            var known = aliases.Count == 0 ? "It has no aliases." : $"Its aliases: {Wording.List(aliases)}.";
            return $"Model '{Name}' has no alias {Wording.Quote(alias)}. {known}";
        }

        if (Versions.Count == 0)
        {
            return $"Model '{Name}' has no version yet.";
        }

        var versions = Wording.List(Versions.Reverse().Select(version => $"{version.Number} ({version.Stage})"));
        return selector.Stage is { } stage
            ? $"Model '{Name}' has no version in {stage}. Its versions: {versions}. " +
              $"To put one there, run: serving promote {Name} {Versions[^1].Number} --stage {stage}"
            : $"Model '{Name}' has no version {selector.Number}. Its versions: {versions}.";
    }
}
