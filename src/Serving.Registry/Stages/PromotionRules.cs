namespace Serving.Registry;

/// <summary>What a promotion does to the versions that are in its stage already.</summary>
public enum Incumbents
{
    /// <summary>They are archived, unless the version already serves the stage.</summary>
    Replace,

    /// <summary>They stay in the stage, which the version now serves.</summary>
    Keep,

    /// <summary>They are archived in any case.</summary>
    Archive,
}

public sealed record PromotionRules
{
    public Incumbents Incumbents { get; init; }

    /// <summary>Lets the version into Production even if that breaks today's callers.</summary>
    public bool Force { get; init; }

    /// <summary>Given the stage that the version is in, within the transaction. Throws to refuse.</summary>
    public Action<Stage>? CheckLeaving { get; init; }
}
