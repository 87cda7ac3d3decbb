using System.Globalization;

namespace Serving.Formats.Spark.Features;

/// <summary>
/// An Imputer casts its value to its column's type, which is not saved. A StringIndexer after it gives the type away,
/// since its labels are the column's values as text: 28 for an integer, and 28.123457 for a float.
/// </summary>
internal static class ImputedTypes
{
    /// <summary>Null unless the input is imputed and then indexed, and the labels tell.</summary>
    public static ColumnType? Infer(string input, List<Transform> transforms, ColumnNames names)
    {
        IEnumerable<Transform> Reading(string name, string stage) =>
            transforms.Where(transform => transform.Stage.Class == stage && names.Equals(transform.Input, name));

        return Reading(input, "ImputerModel")
            .SelectMany(imputer => Reading(imputer.Outputs![0], "StringIndexerModel"), TypeShownBy)
            .FirstOrDefault(type => type is not null);
    }

    private static ColumnType? TypeShownBy(Transform imputer, Transform indexer)
    {
        var (labels, surrogate) = (Indexers.Labels(indexer), NumberStages.Surrogate(imputer));
        if (labels.All(label => long.TryParse(label, CultureInfo.InvariantCulture, out _)))
        {
            return ColumnType.Integer;
        }

        var numbers = Array.ConvertAll(labels, Indexers.ToNumber);
        return !numbers.Contains(surrogate) && numbers.Any(number => (float)number == (float)surrogate)
            ? ColumnType.Float
            : null;
    }
}
