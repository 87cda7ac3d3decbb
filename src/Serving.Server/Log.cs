using Serving.Registry;

namespace Serving.Server;

/// <summary>What a server or a worker logs. No line takes a header or a body, so none can hold a token.</summary>
internal static partial class Log
{
    [LoggerMessage(LogLevel.Error, "A request failed unexpectedly.")]
    public static partial void RequestFailed(this ILogger logger, Exception error);

    [LoggerMessage(LogLevel.Warning, "{Reason}")]
    public static partial void LoadFailed(this ILogger logger, string reason);

    [LoggerMessage(LogLevel.Information, "Version {Version} of model '{Model}' has now loaded.")]
    public static partial void LoadRecovered(this ILogger logger, string model, int version);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    public static partial void RouteOutdated(this ILogger logger, string warning);

    [LoggerMessage(LogLevel.Warning, "Cannot follow the registry, so what is loaded keeps serving. {Reason}")]
    public static partial void RegistryLost(this ILogger logger, string reason);

    [LoggerMessage(LogLevel.Information, "Following the registry again.")]
    public static partial void RegistryRegained(this ILogger logger);

    [LoggerMessage(LogLevel.Information, "Starting attempt {Attempt} at training job {Id} of model '{Model}'.")]
    public static partial void JobStarted(this ILogger logger, string id, string model, int attempt);

    [LoggerMessage(LogLevel.Information, "Helping with the trials of training job {Id}.")]
    public static partial void HelpingJob(this ILogger logger, string id);

    [LoggerMessage(LogLevel.Warning, "Cannot help with the trials of training job {Id}. {Reason}")]
    public static partial void CannotHelpJob(this ILogger logger, string id, string reason);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    public static partial void ArtifactsInHome(this ILogger logger, string warning);

    [LoggerMessage(LogLevel.Information, "Training job {Id} of model '{Model}' is now {State}.")]
    public static partial void JobLeft(this ILogger logger, string id, string model, JobState state);

    // These three changes have no entry in a history, so the log names their caller.
    [LoggerMessage(LogLevel.Information, "Model '{Model}' was deleted by {Actor}.")]
    public static partial void ModelDeleted(this ILogger logger, string model, string actor);

    [LoggerMessage(LogLevel.Information, "Model '{Model}' was renamed to '{NewName}' by {Actor}.")]
    public static partial void ModelRenamed(this ILogger logger, string model, string newName, string actor);

    [LoggerMessage(LogLevel.Information, "Token '{Name}' was revoked by {Actor}.")]
    public static partial void TokenRevoked(this ILogger logger, string name, string actor);

    [LoggerMessage(LogLevel.Warning, "Check the OTEL_EXPORTER_OTLP_ variables. {Reason}")]
    public static partial void TracingMisconfigured(this ILogger logger, string reason);

    [LoggerMessage(
        LogLevel.Warning,
        "Traces are being lost. Check the collector, OTEL_EXPORTER_OTLP_ENDPOINT and OTEL_EXPORTER_OTLP_PROTOCOL. " +
        "{Reason}")]
    public static partial void TracesLost(this ILogger logger, string reason);

    [LoggerMessage(LogLevel.Information, "Traces are being sent again.")]
    public static partial void TracesRegained(this ILogger logger);

    [LoggerMessage(LogLevel.Warning, "Training jobs are held up. {Reason}")]
    public static partial void JobsHeldUp(this ILogger logger, string reason);
}
