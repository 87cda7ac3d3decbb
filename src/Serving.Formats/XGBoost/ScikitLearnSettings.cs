using System.Text;

namespace Serving.Formats.XGBoost;

/// <summary>What XGBoost's scikit-learn classes store beside a booster. Since 2.0 that is only their kind.</summary>
/// <param name="IsClassifier">Null for a booster that was saved on its own.</param>
/// <param name="Missing">The value that stands for a missing one, if the file says.</param>
internal sealed record ScikitLearnSettings(bool? IsClassifier, string[] Classes, float? Missing)
{
    public static ScikitLearnSettings Of(Booster booster)
    {
        var json = booster.Attributes.GetValueOrDefault("scikit_learn", "{}");
        var settings = PythonJson.Parse(Encoding.UTF8.GetBytes(json));
        return new(
            settings.Optional("_estimator_type") is { } kind ? kind.ToText() == "classifier" : null,
            settings.ArrayOf("classes_", PythonJson.ToText),
            settings.Optional("missing")?.ToFloat());
    }
}
