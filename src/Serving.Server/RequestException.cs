using Serving.Inference;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Serving.Server;

/// <summary>A refusal to send to the caller. Each protocol translates the HTTP status into its own terms.</summary>
internal sealed class RequestException(int status, string message, Exception? cause = null)
    : Exception(message, cause)
{
    public int Status { get; } = status;

    public static RequestException Invalid(string message) => new(Status400BadRequest, message);

    /// <summary>What to tell the caller about an exception, or null when it is a fault of our own.</summary>
    public static RequestException? From(Exception error) => error switch
    {
        RequestException refusal => refusal,
        InvalidInputException or InvalidModelException => new(Status400BadRequest, error.Message, error),
        BadHttpRequestException request => new(request.StatusCode, error.Message),
        BreakingChangeException => new(Status409Conflict, error.Message, error),
        VersionLoadException { IsUnservable: true } => new(Status409Conflict, error.Message, error),
        VersionLoadException => new(Status503ServiceUnavailable, error.Message, error),
        RegistryException registry => new(StatusOf(registry.Kind), error.Message, error),
        OutOfMemoryException => new(
            Status503ServiceUnavailable, "The server has too little memory for this now. Send less, or give it more."),
        _ => null,
    };

    /// <summary>As <see cref="From"/>, but logs a fault of our own and keeps its details from the caller.</summary>
    public static RequestException Explain(Exception error, ILogger logger)
    {
        if (From(error) is { } refusal)
        {
            return refusal;
        }

        logger.RequestFailed(error);
        return new(Status500InternalServerError, "The server failed unexpectedly. Its log has the details.");
    }

    private static int StatusOf(RegistryFailure kind) => kind switch
    {
        RegistryFailure.NotFound => Status404NotFound,
        RegistryFailure.Invalid => Status400BadRequest,
        RegistryFailure.Conflict or RegistryFailure.AlreadyExists => Status409Conflict,
        _ => Status503ServiceUnavailable,
    };
}
