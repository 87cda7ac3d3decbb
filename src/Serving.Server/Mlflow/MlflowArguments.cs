using System.Globalization;
using System.Text.Json;
using Serving.Inference.Schema;
using Serving.Server.Http;

namespace Serving.Server.Mlflow;

/// <summary>
/// A call's fields, from the query of a GET or the JSON body of anything else. As in protobuf's JSON, a number may be
/// written as a string, an empty string is an absent one, and unknown fields are ignored.
/// </summary>
internal sealed class MlflowArguments(JsonElement fields)
{
    private const int MostBodyBytes = 16 << 20;

    public static async Task<MlflowArguments> ReadAsync(HttpContext context)
    {
        if (HttpMethods.IsGet(context.Request.Method))
        {
            var query = context.Request.Query.ToDictionary(
                pair => pair.Key, pair => pair.Value.Count == 1 ? (object?)pair.Value[0] : pair.Value.ToArray());
            return new(JsonSerializer.SerializeToElement(query));
        }

        using var body = new RequestBody();
        await body.ReadAsync(context, MostBodyBytes);
        try
        {
            // Looking for repeats also decodes each name, so one that is not Unicode is found here.
            var options = new JsonDocumentOptions { AllowDuplicateProperties = false };
            var fields = JsonElement.Parse(body.Bytes.IsEmpty ? "{}"u8 : body.Bytes.Span, options);
            return fields.ValueKind == JsonValueKind.Object ? new(fields) : throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw RequestException.Invalid("The body is not a JSON object with one value for each name.");
        }
    }

    public string Text(string name) => OptionalText(name) ?? throw Missing(name);

    public string? OptionalText(string name) => TextOrEmpty(name) is { Length: > 0 } text ? text : null;

    /// <summary>For a field that can be set to the empty string.</summary>
    public string? TextOrEmpty(string name) => Find(name) is { } value ? ToText(value, name) : null;

    public List<string> Texts(string name) => [.. Items(name).Select(item => ToText(item, name))];

    public long? Integer(string name) => OptionalText(name) switch
    {
        null => null,
        var text when long.TryParse(text, CultureInfo.InvariantCulture, out var number) => number,
        _ => throw Wrong(name, "a whole number"),
    };

    /// <summary>Takes "NaN", "Infinity" and "-Infinity" too.</summary>
    public double Number(string name) =>
        double.TryParse(Text(name), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw Wrong(name, "a number");

    public bool? Flag(string name) => OptionalText(name) switch
    {
        null => null,
        var text when bool.TryParse(text, out var flag) => flag,
        _ => throw Wrong(name, "true or false"),
    };

    public DateTimeOffset? Time(string name) => Integer(name) switch
    {
        null => null,
        long time when time >= 0 && time <= DateTimeOffset.MaxValue.ToUnixTimeMilliseconds() =>
            DateTimeOffset.FromUnixTimeMilliseconds(time),
        _ => throw Wrong(name, "a time in milliseconds since 1970"),
    };

    public T? Choice<T>(string name, string prefix = "")
        where T : struct, Enum
    {
        var members = Enum.GetValues<T>().ToDictionary(member => prefix + MlflowJson.NameOf(member));
        return OptionalText(name) switch
        {
            null => null,
            var text when members.TryGetValue(text, out var member) => member,
            _ => throw Wrong(name, $"one of {string.Join(", ", members.Keys)}"),
        };
    }

    public MlflowArguments Object(string name) => ToObject(Find(name) ?? throw Missing(name), name);

    public IEnumerable<MlflowArguments> Objects(string name) => Items(name).Select(item => ToObject(item, name));

    /// <summary>The fields <c>key</c> and <c>value</c>.</summary>
    public Dictionary<string, string> Pair() => new() { [Text("key")] = TextOrEmpty("value") ?? "" };

    /// <summary>A list of keys and values, in which a key's last value counts.</summary>
    public Dictionary<string, string> Pairs(string name) => Objects(name)
        .GroupBy(pair => pair.Text("key"))
        .ToDictionary(pairs => pairs.Key, pairs => pairs.Last().TextOrEmpty("value") ?? "");

    /// <summary>As <see cref="Pairs"/>, but a key may not be given two values.</summary>
    public Dictionary<string, string> Parameters(string name)
    {
        var pairs = Pairs(name);
        var changed = Objects(name)
            .FirstOrDefault(pair => pairs[pair.Text("key")] != (pair.TextOrEmpty("value") ?? ""));
        return changed is null ? pairs : throw RequestException.Invalid(
            $"The parameter {UserText.Quote(changed.Text("key"))} is given two values. Log it once.");
    }

    private static string ToText(JsonElement value, string name)
    {
        try
        {
            return value.ValueKind switch
            {
                JsonValueKind.String => value.GetString()!,
                JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => value.GetRawText(),
                _ => throw Wrong(name, "a single value"),
            };
        }
        catch (InvalidOperationException)
        {
            throw Wrong(name, "valid Unicode");
        }
    }

    private static MlflowArguments ToObject(JsonElement value, string name) =>
        value.ValueKind == JsonValueKind.Object ? new(value) : throw Wrong(name, "an object, or a list of them");

    private static RequestException Missing(string name) =>
        RequestException.Invalid($"Missing value for required parameter '{name}'.");

    private static RequestException Wrong(string name, string expected) =>
        RequestException.Invalid($"The parameter '{name}' must be {expected}.");

    private List<JsonElement> Items(string name) => Find(name) switch
    {
        null => [],
        { ValueKind: JsonValueKind.Array } list => [.. list.EnumerateArray()],
        { } only => [only],
    };

    // Protobuf's JSON also takes a field's name in camel case, which MLflow's Java client may send.
    private JsonElement? Find(string name) =>
        (fields.TryGetProperty(name, out var value) || fields.TryGetProperty(MlflowJson.ToCamelCase(name), out value))
        && value.ValueKind != JsonValueKind.Null
            ? value
            : null;
}
