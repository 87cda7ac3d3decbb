using System.Text.Json.Nodes;

namespace Serving.Server.Tests;

/// <summary>An answer or a refusal, in a form that is the same for every protocol.</summary>
/// <param name="Predictions">Labels, or numbers in their shortest exact text, with spaces between.</param>
internal sealed record Outcome(string Predictions, string Probabilities = "", string Warnings = "", string Error = "")
{
    public static Outcome Refused(int status, string? message) => new("", Error: $"{status} {message}");

    public static Outcome Refused(global::Grpc.Core.RpcException error) => Refused(
        error.StatusCode switch
        {
            global::Grpc.Core.StatusCode.InvalidArgument => 400,
            global::Grpc.Core.StatusCode.NotFound => 404,
            _ => 500,
        },
        error.Status.Detail);

    public static string Join<T>(IEnumerable<T> values) =>
        string.Join(' ', values.Select(value => FormattableString.Invariant($"{value}")));

    public static string JoinJson(IEnumerable<JsonNode?> values) => Join(values.Select(
        value => value!.AsValue().TryGetValue(out double number) ? number : (object)value.ToString()));
}
