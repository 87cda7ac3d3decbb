using System.Text.Json;

namespace Serving.Server.Mlflow;

/// <summary>MLflow keeps some lists as JSON in a tag.</summary>
internal static class ListTags
{
    /// <summary>The tag with one more item, whose text is kept as it is.</summary>
    public static Dictionary<string, string> Append(IReadOnlyDictionary<string, string> tags, string key, string item)
    {
        var list = Parse(tags.GetValueOrDefault(key, "[]")) is { ValueKind: JsonValueKind.Array } existing
            ? existing
            : throw RequestException.Invalid($"The tag '{key}' should hold a JSON list. Delete it first.");
        var added = Parse(item) ?? throw RequestException.Invalid($"What is to be added to '{key}' is not JSON.");
        var items = list.EnumerateArray().Append(added).Select(each => each.GetRawText());
        return new() { [key] = $"[{string.Join(", ", items)}]" };
    }

    private static JsonElement? Parse(string json)
    {
        try
        {
            return JsonElement.Parse(json);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
