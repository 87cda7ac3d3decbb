namespace Serving.Formats.Spark;

/// <summary>Compares columns' names as Spark does: without backticks and, by default, in any letter case.</summary>
internal sealed class ColumnNames(StringComparer letters) : IEqualityComparer<string>
{
    public static ColumnNames InAnyCase { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// The setting spark.sql.caseSensitive is not saved. It shows where one stage reads two of the table's own columns
    /// whose names differ only in case.
    /// </summary>
    public static ColumnNames Of(Transform[] transforms)
    {
        var made = transforms.SelectMany(transform => transform.Outputs ?? []).ToHashSet(InAnyCase);
        var isCaseSensitive = transforms.GroupBy(transform => transform.Stage)
            .Any(stage => DifferInCase(stage.SelectMany(each => each.Inputs).Where(name => !made.Contains(name))));
        return isCaseSensitive ? new(StringComparer.Ordinal) : InAnyCase;
    }

    /// <summary>A sentence on what was assumed, if that makes a difference to these stages.</summary>
    public string[] Assumptions(IEnumerable<Transform> transforms) =>
        this == InAnyCase && DifferInCase(transforms.SelectMany(each => each.Inputs.Concat(each.Outputs ?? [])))
            ? ["Names that differ only in letter case are one column, as in Spark without spark.sql.caseSensitive."]
            : [];

    public static string Unquote(string name) => name is ['`', .. var inner, '`'] ? inner.Replace("``", "`") : name;

    public bool Equals(string? x, string? y) => letters.Equals(Unquote(x ?? ""), Unquote(y ?? ""));

    public int GetHashCode(string obj) => letters.GetHashCode(Unquote(obj));

    private static bool DifferInCase(IEnumerable<string> names) =>
        names.Select(Unquote).Distinct().GroupBy(name => name, InAnyCase).Any(spellings => spellings.Count() > 1);
}
