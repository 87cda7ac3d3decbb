using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Lifecycle.Recipes;
using Serving.Registry;
using Serving.Tables;

namespace Serving.Lifecycle.Training;

/// <summary>A data file's bytes, which its run keeps, and where they came from.</summary>
public sealed record DataContent(string Source, DataBytes Bytes)
{
    public DataContent(string source, byte[] bytes)
        : this(source, new DataBytes(bytes))
    {
    }

    internal static async Task<DataContent> ReadAsync(
        string source, ArtifactStore store, Artifact file, CancellationToken cancellation = default) =>
        new(source, await DataBytes.OfAsync(content => store.CopyToAsync(file, content, cancellation)));
}

/// <summary>The files of one training, read as its recipe says.</summary>
public sealed class TrainingData
{
    // Up to this many, numbers may as well be codes.
    private const int FewCategories = 10;

    public TrainingData(Recipe recipe, DataContent main, IReadOnlyList<DataContent> outOfTime)
    {
        var reading = ReadingOf(recipe);
        Files = [main, .. outOfTime];
        Table = TableFile.Read(main.Bytes.OpenRead(), reading);

        // A later file may lack the columns that were left out, and its categories may happen to look like numbers.
        var texts = Table.Columns.Where(column => column.Type == InputType.Category && !Names(column, reading.Target!));
        var later = reading with
        {
            Include = [.. Table.Columns.Select(column => column.Name)],
            Exclude = [],
            Categorical = [.. texts.Select(column => column.Name)],
        };
        OutOfTime = [.. outOfTime.Select(content => ReadOutOfTime(content, later))];
        var undeclared = texts.Where(column => !reading.Categorical.Any(name => Names(column, name)));
        Warnings =
        [
            .. Table.Warnings,
            .. AboutNumbersAsText(undeclared),
            .. OutOfTime.SelectMany(
                (table, index) => table.Warnings.Select(text => $"Out-of-time file {index + 1}: {text}")),
        ];
    }

    /// <summary>The main file, then those out of time.</summary>
    public IReadOnlyList<DataContent> Files { get; }

    public Table Table { get; }

    public IReadOnlyList<Table> OutOfTime { get; }

    public IReadOnlyList<string> Warnings { get; }

    internal static TableOptions ReadingOf(Recipe recipe)
    {
        var target = recipe.Training.Target;
        return recipe.Reading.Exclude.Contains(target, StringComparer.OrdinalIgnoreCase)
            ? throw new InvalidInputException($"{UserText.Quote(target)} is the target. Do not exclude it.")
            : recipe.Reading with { Target = target };
    }

    private static bool Names(TableColumn column, string name) => CellText.Fold(column.Name) == CellText.Fold(name);

    // Codes such as 007 have a warning of their own.
    private static IEnumerable<string> AboutNumbersAsText(IEnumerable<TableColumn> texts) => texts
        .Where(column => column.Categories.Length > FewCategories && column.Categories.All(text =>
            CellText.IsMissingMarker(text) || (CellText.TryParseNumber(text, out _) && !CellText.HasLeadingZero(text))))
        .Select(column =>
            $"{UserText.Quote(column.Name)} holds numbers that are stored as text, so each is a category and a new " +
            "one means nothing. Store them as numbers, or name the column in --categorical if they are codes.");

    private static Table ReadOutOfTime(DataContent content, TableOptions reading)
    {
        try
        {
            return TableFile.Read(content.Bytes.OpenRead(), reading);
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException($"In '{content.Source}': {error.Message}", error);
        }
    }
}
