using System.Collections.Immutable;
using System.Globalization;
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
        if ((file.Setting("class_params") ?? file.Setting("multiclass_params")) is not { } settings)
        {
            // With a custom loss, they are only among the settings of training.
            var given = file.Setting("params", "data_processing_options")?.ArrayOf("class_names", name => name);
            return given is [_, ..] ? Named(given, declaredType: null) : null;
        }

        var classes = settings.ArrayOf("class_to_label", label => (int)label.GetDouble());
        var count = settings.Optional("classes_count")?.GetInt32() ?? 0;
        Damage.Unless(count <= file.Length, "It claims far more classes than it describes.");
        if (settings.ArrayOf("class_names", name => name) is [_, ..] names)
        {
            return Named(names, settings.Optional("class_label_type")?.ToText()) with { ClassOfScore = [.. classes] };
        }

        return count > 0
            ? Numbered(count) with { ClassOfScore = [.. classes] }
            : Numbered(classes.Length) with { Names = [.. classes.Select(label => CellText.Format(label))] };
    }

    private static ClassLabels Named(JsonElement[] names, string? declaredType)
    {
        var type = names[0].ValueKind switch
        {
            JsonValueKind.String => CellType.Text,
            JsonValueKind.True or JsonValueKind.False => CellType.Boolean,
            _ when declaredType == "Float" || !names.All(name => name.TryGetInt64(out _)) => CellType.Real,
            _ => CellType.Whole,
        };
        return Numbered(names.Length) with { Names = [.. names.Select(name => NameOf(name, type))], Type = type };
    }

    private static string NameOf(JsonElement label, CellType type) => type switch
    {
        CellType.Text => label.GetString() ?? "",
        CellType.Boolean => label.GetBoolean().ToString(),
        CellType.Whole => label.GetInt64().ToString(CultureInfo.InvariantCulture),
        _ => CellText.Format(label.GetDouble()).Replace('E', 'e') is var text && text.AsSpan().ContainsAny(".e")
            ? text
            : text + ".0",
    };
}
