namespace Serving.Registry;

public enum RegistryFailure
{
    /// <summary>The model, version, alias, run or token does not exist, or the stage is empty.</summary>
    NotFound,

    /// <summary>A name or value breaks a rule.</summary>
    Invalid,

    /// <summary>The call is well formed, but the registry's present state rules it out.</summary>
    Conflict,

    /// <summary>The name is taken.</summary>
    AlreadyExists,

    /// <summary>A store is busy, full or out of reach. The same call may work later.</summary>
    Unavailable,

    /// <summary>The database or an artifact is missing, corrupt or in a form this release cannot read.</summary>
    Damaged,
}

/// <summary>Any failure of the registry. The message is for users: it names the cause and what to do.</summary>
public sealed class RegistryException(RegistryFailure kind, string message, Exception? cause = null)
    : Exception(message, cause)
{
    public RegistryFailure Kind { get; } = kind;

    internal static RegistryException NotFound(string message) => new(RegistryFailure.NotFound, message);

    internal static RegistryException Invalid(string message) => new(RegistryFailure.Invalid, message);

    internal static RegistryException Conflict(string message) => new(RegistryFailure.Conflict, message);

    internal static RegistryException AlreadyExists(string message) => new(RegistryFailure.AlreadyExists, message);
}
