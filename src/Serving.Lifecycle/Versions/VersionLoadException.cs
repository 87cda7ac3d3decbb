using Serving.Registry;

namespace Serving.Lifecycle.Versions;

/// <summary>A version has no model file, or one that is damaged or out of reach. The message is for users.</summary>
public sealed class VersionLoadException : Exception
{
    public VersionLoadException(ModelVersion version, Exception cause)
        : base($"Version {version.Number} of model '{version.Model}' cannot be loaded. {cause.Message}", cause)
    {
    }

    /// <summary>For a version that has no model file.</summary>
    public VersionLoadException(ModelVersion version)
        : base($"Version {version.Number} of model '{version.Model}' cannot be served. {version.WhyUnservable}")
    {
    }

    /// <summary>True when nothing is broken: the version never had a model that we can score.</summary>
    public bool IsUnservable => InnerException is null;

    /// <summary>True when the same load may work later, with nothing repaired.</summary>
    public bool MayPass => InnerException is RegistryException { Kind: RegistryFailure.Unavailable };
}
