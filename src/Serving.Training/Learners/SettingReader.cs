using System.Globalization;
using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Training.Learners;

/// <summary>
/// Gives learners their settings. Reading one declares it, so that <see cref="ThrowIfInvalid"/> can report every
/// mistake at once, with the list of what the algorithm takes. Until then a mistaken setting has its default.
/// </summary>
internal sealed class SettingReader(IReadOnlyDictionary<string, string> given)
{
    private List<Setting> Declared { get; init; } = [];

    private string Prefix { get; init; } = "";

    /// <summary>The values of the settings that were read. Given again, they make the same learner.</summary>
    public IEnumerable<KeyValuePair<string, string>> Resolved => Declared
        .Where(setting => setting.Value is not null)
        .Select(setting => KeyValuePair.Create(setting.Name, setting.Value!));

    /// <summary>How a choice is written: <c>one_hot</c> for <c>OneHot</c>.</summary>
    public static string Spell<TChoice>(TChoice choice)
        where TChoice : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(choice.ToString());

    /// <summary>A reader for the settings of one part, whose names start with the part's and a dot.</summary>
    public SettingReader Under(string part) => new(given) { Declared = Declared, Prefix = $"{Prefix}{part}." };

    public bool IsGiven(string name) => given.ContainsKey(Prefix + name);

    public int WholeNumber(string name, int byDefault, int least, int most) =>
        (int)ReadNumber(name, byDefault, least, most, isWhole: true);

    public double Number(string name, double byDefault, double least, double most) =>
        ReadNumber(name, byDefault, least, most, isWhole: false);

    /// <param name="choices">All of the type's members unless given.</param>
    public TChoice Choice<TChoice>(string name, TChoice byDefault, TChoice[]? choices = null)
        where TChoice : struct, Enum => ReadChoices(name, [byDefault], choices, takesSeveral: false)[0];

    /// <summary>A choice that has no value unless it is given.</summary>
    public TChoice? OptionalChoice<TChoice>(string name)
        where TChoice : struct, Enum =>
        ReadChoices<TChoice>(name, [], null, takesSeveral: false) is [var choice] ? choice : null;

    /// <summary>One or more different choices, joined by plus signs.</summary>
    public TChoice[] Choices<TChoice>(string name, TChoice[] byDefault, TChoice[] choices)
        where TChoice : struct, Enum => ReadChoices(name, byDefault, choices, takesSeveral: true);

    public void ThrowIfInvalid(string algorithm, bool showsDefaults = true)
    {
        var names = Declared.Select(setting => setting.Name).ToList();
        var mistakes = Declared.Where(setting => setting.IsMistaken).Select(setting =>
            $"The setting {setting.Name} must be {setting.Kind}{setting.Range}, " +
            $"not {UserText.Quote(given[setting.Name])}.");
        var unknown = given.Keys.Except(names).Order(StringComparer.Ordinal).Select(name =>
            $"There is no setting {UserText.Quote(name)}" +
            (UserText.Nearest(name, names) is { } nearest ? $"; did you mean '{nearest}'?" : "."));
        if (string.Join(' ', mistakes.Concat(unknown)) is [_, ..] problems)
        {
            var settings = Declared.Select(setting => showsDefaults && setting.Default is { } byDefault
                ? $"{setting.Name} ({setting.Range}, default {byDefault})"
                : $"{setting.Name} ({setting.Range})");
            throw new InvalidInputException(
                $"{problems} The algorithm {algorithm} takes {string.Join(", ", settings)}.");
        }
    }

    private double ReadNumber(string name, double byDefault, double least, double most, bool isWhole)
    {
        var text = given.GetValueOrDefault(Prefix + name);
        var isValid = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && number >= least && number <= most && (!isWhole || double.IsInteger(number));
        var value = isValid ? number : byDefault;
        Declared.Add(new Setting(
            Prefix + name,
            isWhole ? "a whole number from " : "a number from ",
            $"{CellText.Format(least)} to {CellText.Format(most)}",
            CellText.Format(byDefault),
            CellText.Format(value),
            IsMistaken: text is not null && !isValid));
        return value;
    }

    private TChoice[] ReadChoices<TChoice>(string name, TChoice[] byDefault, TChoice[]? choices, bool takesSeveral)
        where TChoice : struct, Enum
    {
        static string? Join(TChoice[] chosen) => chosen is [] ? null : string.Join('+', chosen.Select(Spell));

        choices ??= Enum.GetValues<TChoice>();
        var known = choices.ToDictionary(Spell, StringComparer.OrdinalIgnoreCase);
        var words = given.GetValueOrDefault(Prefix + name)?.Split('+', StringSplitOptions.TrimEntries) ?? [];
        TChoice[] found = [.. words.Where(known.ContainsKey).Select(word => known[word]).Distinct()];
        var isMistaken = found.Length < words.Length || (words.Length > 1 && !takesSeveral);
        var value = isMistaken || found is [] ? byDefault : found;
        var range = $"{string.Join(", ", choices[..^1].Select(Spell))} or {Spell(choices[^1])}";
        var kind = takesSeveral ? "different names joined by +, each of them " : "";
        Declared.Add(new Setting(Prefix + name, kind, range, Join(byDefault), Join(value), isMistaken));
        return value;
    }

    private sealed record Setting(
        string Name, string Kind, string Range, string? Default, string? Value, bool IsMistaken);
}
