using System.Collections.Immutable;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.CatBoost;

/// <summary>A classifier's <c>classes_</c>.</summary>
/// <param name="Names">As Python prints them: <c>True</c>, <c>1</c>, <c>1.0</c>.</param>
/// <param name="ClassOfScore">For each raw score, its class. A class that training did not have has no score.</param>
internal sealed record ClassLabels(ImmutableArray<string> Names, CellType Type, ImmutableArray<int> ClassOfScore)
{
    public static ClassLabels Numbered(int count) =>
        new([.. ClassIndices.Labels(count)], CellType.Whole, [.. Enumerable.Range(0, count)]);

    /// <summary>Null where the file says nothing of classes.</summary>
    public static ClassLabels? Read(CatBoostFile file)
    {
        if ((file.Metadata.GetValueOrDefault("class_params") ?? file.Metadata.GetValueOrDefault("multiclass_params"))
            is not { } json)
        {
            return null;
        }

        var settings = PythonJson.Parse(Encoding.UTF8.GetBytes(json));
        JsonElement[] List(string key) => settings.Optional(key) is { } list ? [.. list.EnumerateArray()] : [];
        var (names, classes) = (List("class_names"), List("class_to_label"));
        var count = settings.Optional("classes_count")?.GetInt32() ?? 0;
        Damage.Unless(count <= file.Length, "It claims far more classes than it describes.");
        var type = TypeOf(names, settings.Optional("class_label_type")?.ToText());
        ImmutableArray<int> ofScores = [.. classes.Select(index => (int)index.GetDouble())];
        return names.Length > 0 ? new([.. names.Select(name => NameOf(name, type))], type, ofScores)
            : count > 0 ? Numbered(count) with { ClassOfScore = ofScores }
            : Numbered(classes.Length) with { Names = [.. classes.Select(label => NameOf(label, CellType.Whole))] };
    }

    private static CellType TypeOf(JsonElement[] names, string? declared) => names.FirstOrDefault().ValueKind switch
    {
        JsonValueKind.String => CellType.Text,
        JsonValueKind.True or JsonValueKind.False => CellType.Boolean,
        _ => declared == "Float" ? CellType.Real : CellType.Whole,
    };

    private static string NameOf(JsonElement label, CellType type) => type switch
    {
        CellType.Text => label.GetString() ?? "",
        CellType.Boolean => label.GetBoolean().ToString(),
        CellType.Whole when label.TryGetInt64(out var whole) => whole.ToString(CultureInfo.InvariantCulture),
        _ => CellText.Format(label.GetDouble()).Replace('E', 'e') is var text && text.AsSpan().ContainsAny(".e")
            ? text
            : text + ".0",
    };
}
