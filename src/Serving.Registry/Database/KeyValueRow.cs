using System.Collections.Immutable;

namespace Serving.Registry.Database;

/// <summary>The columns that every table of tags or parameters has.</summary>
internal abstract class KeyValueRow
{
    public string Key { get; init; } = "";

    public string Value { get; set; } = "";

    public static IReadOnlyDictionary<string, string> ToDictionary(IEnumerable<KeyValueRow> rows) =>
        rows.ToImmutableSortedDictionary(row => row.Key, row => row.Value, StringComparer.Ordinal);

    /// <summary>Adds each pair to the rows, or replaces the value that its key has.</summary>
    public static void Set<TRow>(List<TRow> rows, IEnumerable<KeyValuePair<string, string>> pairs)
        where TRow : KeyValueRow, new()
    {
        foreach (var (key, value) in pairs)
        {
            Names.CheckKey(key);
            if (rows.Find(row => row.Key == key) is { } existing)
            {
                existing.Value = value;
            }
            else
            {
                rows.Add(new TRow { Key = key, Value = value });
            }
        }
    }

    /// <summary>As <see cref="Set"/>, but refuses to change a value.</summary>
    public static void AddParameters<TRow>(List<TRow> rows, IReadOnlyDictionary<string, string> pairs, string owner)
        where TRow : KeyValueRow, new()
    {
        foreach (var row in rows)
        {
            if (pairs.TryGetValue(row.Key, out var value) && value != row.Value)
            {
                throw RegistryException.Invalid(
                    $"Parameter '{row.Key}' of {owner} is {Wording.Quote(row.Value)}, and cannot change to " +
                    $"{Wording.Quote(value)}. Start another run, or log it as a tag.");
            }
        }

        Set(rows, pairs);
    }
}
