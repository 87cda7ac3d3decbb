using System.Globalization;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace Serving.Lifecycle.Recipes;

/// <summary>
/// A mapping in a recipe. Asking for a key declares it, so that any other can be reported as a misspelling. Every
/// mistake is reported with its line.
/// </summary>
internal sealed class RecipeSection
{
    private readonly YamlMappingNode mapping;
    private readonly HashSet<string> known = [];

    private RecipeSection(YamlNode node) =>
        mapping = node as YamlMappingNode ?? throw Mistake(node, "Expected keys and values here, as in 'seed: 1'.");

    /// <summary>The keys, for a section whose keys are the user's own.</summary>
    public IEnumerable<string> Keys => mapping.Children.Keys.Select(TextOf);

    public static T Read<T>(YamlNode node, Func<RecipeSection, T> read)
    {
        var section = new RecipeSection(node);
        var value = read(section);
        if (section.mapping.Children.Keys.FirstOrDefault(key => !section.known.Contains(TextOf(key))) is { } unknown)
        {
            var advice = UserText.Nearest(TextOf(unknown), section.known) is { } nearest
                ? $"Did you mean '{nearest}'?"
                : $"The keys here are {string.Join(", ", section.known)}.";
            throw Mistake(unknown, $"There is no key {UserText.Quote(TextOf(unknown))}. {advice}");
        }

        return value;
    }

    public static InvalidInputException Mistake(YamlNode node, string message) =>
        new($"Line {node.Start.Line} of the recipe: {message}");

    /// <summary>Null where the key is absent, or has nothing or YAML's null after it.</summary>
    public YamlNode? Node(string key)
    {
        known.Add(key);
        var node = mapping.Children.TryGetValue(key, out var found) ? found : null;
        return node is YamlScalarNode { Style: ScalarStyle.Plain } plain && IsNull(plain.Value) ? null : node;
    }

    public T? Section<T>(string key, Func<RecipeSection, T> read)
        where T : class => Node(key) is { } node ? Read(node, read) : null;

    public string? Text(string key) => Node(key) is { } node ? TextOf(node) : null;

    /// <summary>A list, or one value that stands for a list of one.</summary>
    public string[] Texts(string key) => [.. Items(key).Select(TextOf)];

    public double? Number(string key) => Parse<double>(Node(key), "a number");

    public int? WholeNumber(string key) => Parse<int>(Node(key), "a whole number");

    public bool? Boolean(string key) => Parse<bool>(Node(key), "true or false");

    public char? Character(string key) => Node(key) is { } node
        ? TableOptions.CharacterOf(TextOf(node))
            ?? throw Mistake(node, $"Expected one character, not {UserText.Quote(TextOf(node))}.")
        : null;

    public T? Choice<T>(string key)
        where T : struct, Enum => Node(key) is { } node ? ChoiceOf<T>(node) : null;

    public T[] Choices<T>(string key)
        where T : struct, Enum => [.. Items(key).Select(ChoiceOf<T>)];

    private IEnumerable<YamlNode> Items(string key) => Node(key) switch
    {
        null => [],
        YamlSequenceNode list => list.Children,
        var one => [one],
    };

    private static bool IsNull(string? text) => text is null or "" or "~" or "null" or "Null" or "NULL";

    private static string TextOf(YamlNode node) =>
        (node as YamlScalarNode)?.Value ?? throw Mistake(node, "Expected one value here, not a list or keys.");

    private static T? Parse<T>(YamlNode? node, string expected)
        where T : struct, IParsable<T>
    {
        if (node is null)
        {
            return null;
        }

        // A comma would pass for a thousands separator.
        var text = TextOf(node);
        var isPlain = text.Length == 1 || !text.Contains(',');
        return isPlain && T.TryParse(text, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw Mistake(node, $"Expected {expected}, not {UserText.Quote(text)}.");
    }

    private static T ChoiceOf<T>(YamlNode node)
        where T : struct, Enum => Enum.GetNames<T>().Contains(TextOf(node), StringComparer.OrdinalIgnoreCase)
        ? Enum.Parse<T>(TextOf(node), ignoreCase: true)
        : throw Mistake(
            node,
            $"Expected one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}, " +
            $"not {UserText.Quote(TextOf(node))}.");
}
