using System.Collections.Immutable;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Tags to set, and the keys of tags to delete.</summary>
public sealed record TagEdit(IReadOnlyDictionary<string, string> Set, IReadOnlyList<string> Deleted)
{
    public static TagEdit None { get; } = Setting(ImmutableDictionary<string, string>.Empty);

    public static TagEdit Setting(IReadOnlyDictionary<string, string> tags) => new(tags, []);

    public static TagEdit Deleting(string key) => None with { Deleted = [key] };

    /// <returns>How many tags were deleted.</returns>
    internal int ApplyTo<TRow>(List<TRow> rows)
        where TRow : KeyValueRow, new()
    {
        KeyValueRow.Set(rows, Set);
        return rows.RemoveAll(row => Deleted.Contains(row.Key));
    }
}
