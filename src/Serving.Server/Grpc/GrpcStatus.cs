using System.Globalization;
using Grpc.Core;

namespace Serving.Server.Grpc;

/// <summary>Puts a refusal in gRPC's terms.</summary>
internal static class GrpcStatus
{
    private const string ContentType = "application/grpc";

    // The message travels percent-encoded in a header, and clients drop a call whose headers pass 8 KB.
    private const int LongestEncodedMessage = 6000;

    public static bool IsGrpc(HttpRequest request) =>
        HttpProtocol.IsHttp2(request.Protocol)
        && request.ContentType?.StartsWith(ContentType, StringComparison.OrdinalIgnoreCase) == true;

    public static Status Of(RequestException refusal) => new(CodeOf(refusal.Status), Shorten(refusal.Message));

    /// <summary>Answers a call that never reached its service, with a response of trailers only.</summary>
    public static void Write(HttpResponse response, RequestException refusal)
    {
        var status = Of(refusal);
        response.StatusCode = StatusCodes.Status200OK;
        response.ContentType = ContentType;
        response.Headers.GrpcStatus = ((int)status.StatusCode).ToString(CultureInfo.InvariantCulture);
        response.Headers.GrpcMessage = Uri.EscapeDataString(status.Detail);
    }

    private static StatusCode CodeOf(int status) => status switch
    {
        StatusCodes.Status400BadRequest => StatusCode.InvalidArgument,
        StatusCodes.Status401Unauthorized => StatusCode.Unauthenticated,
        StatusCodes.Status403Forbidden => StatusCode.PermissionDenied,
        StatusCodes.Status404NotFound => StatusCode.NotFound,
        StatusCodes.Status408RequestTimeout => StatusCode.DeadlineExceeded,
        StatusCodes.Status409Conflict => StatusCode.FailedPrecondition,
        StatusCodes.Status413PayloadTooLarge or StatusCodes.Status429TooManyRequests => StatusCode.ResourceExhausted,
        StatusCodes.Status501NotImplemented => StatusCode.Unimplemented,
        StatusCodes.Status503ServiceUnavailable => StatusCode.Unavailable,
        _ => StatusCode.Internal,
    };

    private static string Shorten(string message) => Uri.EscapeDataString(message).Length <= LongestEncodedMessage
        ? message
        : Shorten(message[..(message.Length / 2)] + "...");
}
