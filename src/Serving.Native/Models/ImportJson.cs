using System.Text.Json;
using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Native.Models;

/// <summary>Reads the flags of an import from a JSON object.</summary>
internal static class ImportJson
{
    public static ImportOptions Read(string? json)
    {
        try
        {
            using var document = JsonDocument.Parse(json ?? "{}");
            return document.RootElement.EnumerateObject().Aggregate(new ImportOptions(), With);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InvalidInputException("The options must be a JSON object.", error);
        }
    }

    private static ImportOptions With(ImportOptions options, JsonProperty option) => option.Name switch
    {
        "labels" => options with { Labels = Texts(option) },
        "targets" => options with { Targets = Texts(option) },
        "threshold" => options with { Threshold = Number(option) },
        "positive_class" => options with { PositiveClass = Text(option.Value) ?? throw MustBe(option, "text") },
        "category_columns" => options with { CategoryColumns = Texts(option) },
        "missing" => options with { Missing = Number(option) },
        "floats" => options with { Floats = Texts(option) },
        "integers" => options with { Integers = Texts(option) },
        _ => throw new InvalidInputException(
            $"There is no option {UserText.Quote(option.Name)}, only labels, targets, threshold, positive_class, " +
            "category_columns, missing, floats and integers."),
    };

    private static string? Text(JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.GetString() : null;

    private static string[] Texts(JsonProperty option) => option.Value.ValueKind == JsonValueKind.Array
        ? [.. option.Value.EnumerateArray().Select(item => Text(item) ?? throw MustBe(option, "a list of texts"))]
        : throw MustBe(option, "a list of texts");

    private static double Number(JsonProperty option) =>
        option.Value.ValueKind == JsonValueKind.Number ? option.Value.GetDouble() : throw MustBe(option, "a number");

    private static InvalidInputException MustBe(JsonProperty option, string kind) =>
        new($"The option {UserText.Quote(option.Name)} must be {kind}.");
}
