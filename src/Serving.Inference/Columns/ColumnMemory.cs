namespace Serving.Inference.Columns;

internal static class ColumnMemory
{
    public static double[] Rent(long rows, int columns)
    {
        var cells = rows * Math.Max(1, columns);
        Limits.BatchValues.RequireOfInput(cells, "The batch, with its rows times the model's inputs or classes,");
        return Pool.Rent<double>((int)cells);
    }
}
