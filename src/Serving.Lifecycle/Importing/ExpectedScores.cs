using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Tables;

namespace Serving.Lifecycle.Importing;

/// <summary>How a model's scores compare with its library's.</summary>
/// <param name="FirstDifference">A sentence on the first row that differs, if any does.</param>
internal sealed record Comparison(int Rows, int DifferentRows, string? FirstDifference);

/// <summary>A file of rows with the library's own scores, under the column names that <c>score</c> writes.</summary>
/// <param name="open">Opens the file against a schema, keeping some columns. It is called many times.</param>
public sealed class ExpectedScores(Func<InputSchema, IReadOnlyList<string>, BatchReader> open, double tolerance)
{
    public const double DefaultTolerance = 1e-5;

    private const int MostValuesShown = 12;

    private IReadOnlyList<string>? header;

    public double Tolerance { get; } = tolerance is >= 0 and < double.PositiveInfinity
        ? tolerance
        : throw new InvalidInputException("The tolerance must be a number, and not negative.");

    /// <summary>What was assumed in reading the rows.</summary>
    internal IReadOnlyList<string> Warnings { get; private set; } = [];

    public static ExpectedScores Of(byte[] content, TableOptions options, double tolerance) =>
        new((schema, keep) => BatchReader.Open(new MemoryStream(content), schema, options, keep), tolerance);

    /// <exception cref="InvalidInputException">The file has no rows, or its columns are not the model's.</exception>
    internal Comparison CompareWith(Model model)
    {
        var columns = ColumnsOf(model);
        using var reader = open(model.Schema, [.. columns.Select(column => column.Name)]);
        using var rows = new Batch(model.Schema);
        if (!reader.Read(rows, int.MaxValue))
        {
            throw new InvalidInputException($"The file for {ImportFlag.Verify} has no rows.");
        }

        Warnings = rows.Warnings;
        using var predictions = new Scorer(model).Score(rows);
        string? DifferenceIn(int row) => columns
            .Select((column, kept) => Difference(predictions, column, row, reader.Kept[row, kept].ToString()))
            .FirstOrDefault(difference => difference is not null);

        var different = Enumerable.Range(0, rows.RowCount).Where(row => DifferenceIn(row) is not null).ToList();
        return new(rows.RowCount, different.Count, different is [var first, ..]
            ? $"In row {first + 1} ({Show(rows, first)}), {DifferenceIn(first)}."
            : null);
    }

    /// <summary>The commonest of the columns' least and greatest values, as a marker such as -999 would be.</summary>
    internal IEnumerable<double> CommonExtremes(Model model)
    {
        using var reader = open(model.Schema, [.. ColumnsOf(model).Select(column => column.Name)]);
        using var rows = new Batch(model.Schema);
        reader.Read(rows, int.MaxValue);
        var extremes = new List<double>();
        foreach (var (field, _) in model.Schema.Fields.Index().Where(field => field.Item.Type == InputType.Number))
        {
            double[] values = [.. rows.Column(field).ToArray().Where(double.IsFinite).Order()];
            extremes.AddRange(values.Where(value => value == values[0] || value == values[^1]));
        }

        return [.. extremes.CountBy(value => value).OrderByDescending(count => count.Value).Select(count => count.Key)];
    }

    // A column that the model does not write would go unchecked, so it is an error.
    private OutputColumn[] ColumnsOf(Model model)
    {
        if (header is null)
        {
            using var reader = open(new InputSchema([]), []);
            header = [.. reader.ColumnNames.Select(name => name.Trim())];
        }

        var given = header.Where(name => model.Schema.IndexOf(name) < 0).ToList();
        string[] written = [.. model.Outputs.Columns.Select(column => column.Name)];
        string[] unknown = [.. given.Where(IsResultName).Except(written)];
        OutputColumn[] columns = [.. model.Outputs.Columns.Where(column => given.Contains(column.Name))];
        return columns.Length > 0 && unknown.Length == 0 ? columns : throw new InvalidInputException(
            $"The file for {ImportFlag.Verify} needs the library's scores under one or more of the names " +
            $"{UserText.List(written)}" + (unknown.Length == 0
                ? "."
                : $", but has {UserText.List(unknown)}. {ImportFlag.Labels} and {ImportFlag.Targets} name a model's " +
                    "classes and outputs."));
    }

    private static bool IsResultName(string name) => name == "prediction"
        || name.StartsWith("prediction(", StringComparison.Ordinal)
        || name.StartsWith("probability(", StringComparison.Ordinal);

    private string? Difference(Predictions predictions, OutputColumn column, int row, string expected)
    {
        var ours = predictions[column][row];
        var error = predictions.Error(row);
        var agrees = error is not null ? CellText.IsMissingMarker(expected)
            : column.Kind == OutputKind.Label ? IsRightClass(predictions, column, row, expected)
            : CellText.TryParseNumber(expected.Replace(',', '.'), out var number) && AreClose(ours, number);
        var shown = error is not null ? $"none, since {error.Reason}"
            : column.Kind == OutputKind.Label ? UserText.Quote(column.Labels[(int)ours])
            : CellText.Format(ours);
        return agrees ? null : $"the library's {column.Name} is {UserText.Quote(expected)} and ours is {shown}";
    }

    // Where the class is the most probable one, either of two that are equally probable is right.
    private bool IsRightClass(Predictions predictions, OutputColumn column, int row, string expected)
    {
        var (ours, theirs) = ((int)predictions[column][row], column.Output.IndexOfLabel(expected));
        double ProbabilityOf(int label) => predictions[predictions.Outputs.Columns[column.Index + 1 + label]][row];
        return ours == theirs || (theirs >= 0 && column.Output is { Probabilities.IsEmpty: false, Threshold: null }
            && AreClose(ProbabilityOf(ours), ProbabilityOf(theirs)));
    }

    // Relative above 1, since a library's floats cannot hold a large number to 1e-5.
    private bool AreClose(double ours, double theirs) =>
        Math.Abs(ours - theirs) <= Tolerance * Math.Max(1, Math.Abs(ours));

    private static string Show(Batch rows, int row)
    {
        var fields = rows.Schema.Fields;
        string ValueOf(InputField field, double value) => double.IsNaN(value) ? "null"
            : field.Type != InputType.Category ? CellText.Format(value)
            : field.CategoryOf(value) is { } category ? UserText.Quote(category)
            : "unseen";
        var values = fields.Take(MostValuesShown)
            .Select((field, index) => $"{UserText.Quote(field.Name)}: {ValueOf(field, rows.Column(index)[row])}");
        return string.Join(", ", values) + (fields.Length > MostValuesShown ? ", ..." : "");
    }
}
