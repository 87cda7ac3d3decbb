using System.IO.Pipelines;
using System.Text;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Tables.Csv;

namespace Serving.Tables.Tests;

/// <summary>Small models, and tables and batches as text: a bar between cells and a slash between rows.</summary>
internal static class Samples
{
    public static readonly InputField Size = new("size");
    public static readonly InputField Sold = new("sold", InputType.Boolean);
    public static readonly InputField City = new("city", InputType.Category)
    {
        Categories = ["Köln", "Oslo", "NA", "3", " padded "],
        MatchesLoosely = true,
    };

    /// <summary>A regression that accepts any values.</summary>
    public static Model ModelOf(params InputField[] fields) => ModelOf(fields, isPositional: false);

    public static Model ModelOf(IEnumerable<InputField> fields, bool isPositional)
    {
        var builder = new ModelBuilder { IsPositional = isPositional };
        foreach (var field in fields)
        {
            builder.AddInput(field);
        }

        return builder.Build(ModelOutput.Regression(builder.Constant(1)));
    }

    public static Model ModelOf(Table table) =>
        ModelOf([.. table.Columns.Select(column => new InputField(column.Name, column.Type)
        {
            Categories = column.Categories,
            MatchesLoosely = true,
        })]);

    public static byte[] ArrayOf(DataBytes bytes) => new BinaryReader(bytes.OpenRead()).ReadBytes((int)bytes.Length);

    public static Stream Unseekable(byte[] bytes) => PipeReader.Create(new MemoryStream(bytes)).AsStream();

    public static Stream Unseekable(string text) => Unseekable(Encoding.UTF8.GetBytes(text));

    public static Table ReadTable(string csv, TableOptions? options = null) => TableFile.Read(Unseekable(csv), options);

    public static (string Rows, string Warnings) ReadCsv(Model model, string csv, TableOptions? options = null) =>
        Fill(model, batch => CsvBatchReader.ReadAll(Unseekable(csv), batch, options));

    /// <summary>Shows a rejected row as its error.</summary>
    public static (string Rows, string Warnings) Fill(Model model, Action<Batch> read)
    {
        using var batch = new Batch(model.Schema);
        read(batch);
        using var predictions = PlainEvaluator.Score(model, batch);
        var rows = Enumerable.Range(0, batch.RowCount).Select(row => predictions.Error(row)?.Message ?? string.Join(
            '|', model.Schema.Fields.Select((field, index) => Show(batch.Column(index)[row], field.Categories))));
        return (string.Join('/', rows), string.Join('\n', batch.Warnings));
    }

    public static string Show(Table table) => string.Join('/', Enumerable.Range(0, table.RowCount).Select(
        row => string.Join('|', table.Columns.Select(column => Show(column.Values[row], column.Categories)))));

    public static void AssertRefused(Action read, params string[] parts)
    {
        var message = Assert.Throws<InvalidInputException>(read).Message;
        Assert.All(parts, part => Assert.Contains(part, message, StringComparison.Ordinal));
    }

    public static string Lines(int count, Func<int, string> line) =>
        string.Concat(Enumerable.Range(0, count).Select(index => line(index) + "\n"));

    private static string Show(double value, IReadOnlyList<string> categories) => double.IsNaN(value) ? ""
        : categories.Count == 0 ? CellText.Format(value)
        : categories.ElementAtOrDefault((int)value) ?? "(unseen)";
}
