namespace Serving.Registry;

/// <summary><c>models:/churn/Production</c>, <c>models:/churn/3</c> or <c>models:/churn@champion</c>.</summary>
public sealed record ModelUri(string Model, VersionSelector Selector)
{
    private const string Scheme = "models:";

    /// <summary>Whether the text is meant as a model URI, well formed or not, rather than as a path.</summary>
    public static bool HasScheme(string text) => text.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads a URI. <c>models:/churn</c> alone means Production.</summary>
    public static ModelUri Parse(string text)
    {
        var path = HasScheme(text) ? text[Scheme.Length..] : "";
        return path.Split('/') switch
        {
            ["", var last] when last.Split('@') is [not "" and var model, not "" and var alias] =>
                new(model, VersionSelector.ForAlias(alias)),
            ["", var model] when IsName(model) => new(model, VersionSelector.Production),
            ["", var model, [>= '0' and <= '9', ..] number] when IsName(model) =>
                new(model, VersionSelector.ForNumber(VersionSelector.ParseNumber(number))),
            ["", var model, var last] when IsName(model) && last.Equals("latest", StringComparison.OrdinalIgnoreCase) =>
                throw RegistryException.Invalid(
                    $"{Wording.Quote(text)} would follow every new version, promoted or not. Write " +
                    "models:/NAME/Production, or models:/NAME/NUMBER with a number that 'serving models' lists."),
            ["", var model, not "" and var stage] when IsName(model) =>
                new(model, VersionSelector.ForStage(StageNames.Parse(stage))),
            _ => throw RegistryException.Invalid(
                $"{Wording.Quote(text)} is not a model URI. " +
                "Write models:/NAME/STAGE, models:/NAME/NUMBER or models:/NAME@ALIAS."),
        };
    }

    public override string ToString() => $"{Scheme}/{Model}{Selector}";

    private static bool IsName(string text) => text.Length > 0 && !text.Contains('@');
}
