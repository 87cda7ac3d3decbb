using System.Collections;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Serving.Server.Http;

namespace Serving.Server.Mlflow;

/// <summary>MLflow's replies: snake_case names, and no member for what is absent or an empty list.</summary>
internal static class MlflowJson
{
    private static readonly JsonSerializerOptions Options = new()
    {
        Encoder = ApiJson.Encoder,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { OmitEmpty } },
    };

    public static object Empty { get; } = new { };

    public static Task WriteAsync(HttpResponse response, object reply) => response.WriteAsJsonAsync(reply, Options);

    public static string NameOf<T>(T member)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseUpper.ConvertName(member.ToString());

    public static string ToCamelCase(string name) => string.Concat(name.Split('_').Select(
        (word, index) => index == 0 ? word : char.ToUpperInvariant(word[0]) + word[1..]));

    public static IEnumerable<object> Pairs(IEnumerable<KeyValuePair<string, string>> pairs) =>
        pairs.Select(pair => new { pair.Key, pair.Value });

    private static void OmitEmpty(JsonTypeInfo type)
    {
        foreach (var property in type.Properties)
        {
            property.ShouldSerialize = (_, value) =>
                value is string || (value is IEnumerable list ? list.GetEnumerator().MoveNext() : value is not null);
        }
    }
}
