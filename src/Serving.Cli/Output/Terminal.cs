using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Spectre.Console;

namespace Serving.Cli.Output;

/// <summary>
/// Results go to standard output, and everything else to standard error. Both are plain when piped, and users' text
/// never reaches a terminal as markup or as an escape sequence.
/// </summary>
internal static class Terminal
{
    private static readonly JsonSerializerOptions JsonOptions = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter() },
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        WriteIndented = StandardStreams.OfProcess.OutputIsTerminal,
    };

    public static StandardStreams Streams { get; set; } = StandardStreams.OfProcess;

    public static void Write(string line = "") => Streams.Output.WriteLine(Printable(line));

    public static void Note(string line) => Streams.Error.WriteLine(Printable(line));

    public static void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Note($"warning: {warning}");
        }
    }

    public static void WriteJson(object result) =>
        Streams.Output.WriteLine(JsonSerializer.Serialize(result, JsonOptions));

    public static void WriteTable(string[] headings, IEnumerable<object?[]> rows)
    {
        var cells = rows.Select(row => row.Select(cell => Printable(Format(cell))).ToArray()).ToList();
        if (!Streams.OutputIsTerminal)
        {
            WritePlainTable([headings, .. cells]);
            return;
        }

        var table = new Table().RoundedBorder().AddColumns(headings);

        // The first column holds the names and ids that people copy.
        table.Columns[0].NoWrap();
        cells.ForEach(row => table.AddRow(row.Select(cell => new Text(cell))));
        AnsiConsole.Write(table);
    }

    /// <summary>A metric with as many digits as people compare.</summary>
    public static string Format(double value) => Math.Abs(value) >= 1000 ? $"{value:F1}" : $"{value:G4}";

    private static string Format(object? cell) => cell switch
    {
        DateTimeOffset time => $"{time.ToLocalTime():yyyy-MM-dd HH:mm:ss}",
        double.NaN => "undefined",
        double value => Format(value),
        IEnumerable<string> items => string.Join(", ", items),
        _ => $"{cell}",
    };

    private static void WritePlainTable(List<string[]> rows)
    {
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        foreach (var row in rows)
        {
            Write(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }

    private static string Printable(string text) =>
        string.Concat(text.Select(character => char.IsControl(character) ? ' ' : character));
}
