using System.Numerics;
using System.Runtime.CompilerServices;
using Serving.Inference.Schema;

namespace Serving.Tables.Columns;

/// <summary>
/// Notices the line of sums that ends many a spreadsheet, which a model would learn or score as one huge case.
/// </summary>
internal sealed class TotalRow(int width)
{
    private const int FewestTerms = 3;

    // Fewer small numbers than this often add up to the next by chance, in one column or another.
    private const int ManyTerms = 10;

    // Sums are often rounded for display.
    private const double Tolerance = 1e-4;

    // These include the last row.
    private readonly double[] sums = NewRow(width);
    private readonly double[] counts = NewRow(width);
    private double[] last = NewRow(width);
    private double[] next = NewRow(width);

    public static IEnumerable<string> Warnings(List<TableColumn> columns, int rowCount)
    {
        var numbers = columns.FindAll(column => column.Type == InputType.Number);
        var totals = new TotalRow(numbers.Count);
        var values = new double[numbers.Count];
        for (var row = 0; row < rowCount; row++)
        {
            for (var column = 0; column < values.Length; column++)
            {
                values[column] = numbers[column].Values[row];
            }

            totals.Add(values);
        }

        return totals.Warnings(numbers.Select(column => column.Name).Index());
    }

    /// <summary>A row with no number but 0, such as a note below the totals, is ignored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> row)
    {
        row.CopyTo(next);
        var anyTerm = Vector<long>.Zero;
        for (var column = 0; column < next.Length; column += Vector<double>.Count)
        {
            var values = new Vector<double>(next, column);
            var isTerm = Vector.GreaterThan<double>(Vector.Abs(values), Vector<double>.Zero);
            (new Vector<double>(sums, column) + (values & isTerm)).CopyTo(sums, column);
            (new Vector<double>(counts, column) + (Vector<double>.One & isTerm)).CopyTo(counts, column);
            anyTerm |= isTerm.As<double, long>();
        }

        (last, next) = anyTerm == Vector<long>.Zero ? (last, next) : (next, last);
    }

    /// <param name="columns">The columns that hold numbers, by their place in a row.</param>
    public IEnumerable<string> Warnings(IEnumerable<(int Index, string Name)> columns)
    {
        var filled = columns.Where(column => double.IsFinite(last[column.Index]) && last[column.Index] != 0).ToList();
        var summed = filled.FindAll(column => EndsInItsSum(column.Index));
        var isChance = 2 * summed.Count < filled.Count
            && summed.TrueForAll(column => counts[column.Index] <= ManyTerms);
        return summed.Count == 0 || isChance ? [] :
        [
            $"The last row holds the sum of the others in {UserText.List(summed.ConvertAll(column => column.Name))}. " +
            "If it is a total, remove it: it was read as one more row.",
        ];
    }

    private static double[] NewRow(int width) =>
        new double[((width / Vector<double>.Count) + 1) * Vector<double>.Count];

    private bool EndsInItsSum(int column) => counts[column] > FewestTerms
        && Math.Abs(sums[column] - (2 * last[column])) <= Tolerance * Math.Abs(last[column]);
}
