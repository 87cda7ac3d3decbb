using Serving.Inference.Schema;

namespace Serving.Tables.Columns;

/// <summary>Notices the line of sums that ends many a spreadsheet, which a model would learn as a huge case.</summary>
internal static class TotalRow
{
    private const int FewestTerms = 3;

    // Sums are often rounded for display.
    private const double Tolerance = 1e-4;

    public static IEnumerable<string> Warnings(IEnumerable<TableColumn> columns)
    {
        var summed = columns.Where(EndsInItsSum).Select(column => column.Name).ToList();
        return summed.Count == 0 ? [] :
        [
            $"The last row holds the sum of the others in {UserText.List(summed)}. " +
            "If it is a total, remove it: it was read as one more row.",
        ];
    }

    private static bool EndsInItsSum(TableColumn column)
    {
        if (column.Type != InputType.Number || !double.IsFinite(column.Values[^1]) || column.Values[^1] == 0)
        {
            return false;
        }

        var (sum, terms, last) = (0.0, 0, column.Values[^1]);
        foreach (var value in column.Values.AsSpan()[..^1])
        {
            (sum, terms) = Math.Abs(value) > 0 ? (sum + value, terms + 1) : (sum, terms);
        }

        return terms >= FewestTerms && Math.Abs(sum - last) <= Tolerance * Math.Abs(last);
    }
}
