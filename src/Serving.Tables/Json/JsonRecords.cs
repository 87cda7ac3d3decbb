using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Json;

/// <summary>The rows of JSON Lines, or of an array of objects. A key that a row lacks is a missing value.</summary>
internal sealed partial class JsonRecords : RecordReader
{
    private readonly TextDecoder text;
    private readonly JsonSplitter splitter;
    private readonly Dictionary<string, Cell> cells = [];
    private readonly List<string> keys = [];
    private readonly HashSet<int> lacking = [];
    private string? fault;

    private JsonRecords(Stream stream, TableOptions options, string[] names)
    {
        text = new TextDecoder(stream, options, Warnings.Add);
        splitter = new JsonSplitter(text);
        Names = names;
    }

    public override string[] Names { get; }

    public override int Line => splitter.Line;

    public override string Unit => "line";

    public override bool IsEmptyRow =>
        cells.Values.All(cell => cell.Kind != CellKind.Number && string.IsNullOrWhiteSpace(cell.Text));

    public static bool IsStart(ReadOnlySpan<byte> start, TableOptions options)
    {
        using var text = new TextDecoder(new MemoryStream(start.ToArray()), options, _ => { });
        return Start().IsMatch(text.Read().Span);
    }

    /// <summary>Takes a pass to find the keys, since writers such as Spark leave out those of missing values.</summary>
    public static Func<RecordReader> Of(Func<Stream> rewind, TableOptions options)
    {
        using var file = new JsonRecords(rewind(), options, []);
        var (names, known) = (new List<string>(), new HashSet<string>());
        string? firstFault = null;
        while (file.MoveNext())
        {
            firstFault ??= file.fault;
            for (var index = file.keys.Count - 1; index >= 0; index--)
            {
                // A new key goes before the one that follows it, which restores the writer's order.
                if (known.Add(file.keys[index]))
                {
                    var place = index + 1 < file.keys.Count ? names.IndexOf(file.keys[index + 1]) : names.Count;
                    names.Insert(place, file.keys[index]);
                }

                Limits.Columns.RequireOfInput(names.Count, "The JSON, with every key of any row,");
            }
        }

        return names.Count > 0
            ? () => new JsonRecords(rewind(), options, [.. names])
            : throw new InvalidInputException($"In the file, {firstFault ?? "there is no row with a value"}.");
    }

    public override bool MoveNext()
    {
        if (!splitter.MoveNext())
        {
            return false;
        }

        cells.Clear();
        keys.Clear();
        fault = splitter.Current.Contains(TextDecoder.Undecodable)
            ? $"{Place} holds bytes that are not text; save the file as UTF-8"
            : Parse(splitter.Current);
        if (fault is not null)
        {
            cells.Clear();
            keys.Clear();
        }

        return true;
    }

    public override Cell CellAt(int column)
    {
        if (!cells.TryGetValue(Names[column], out var cell) && fault is null && lacking.Add(column))
        {
            Warnings.Add($"Some rows lack the key {UserText.Quote(Names[column])}, the first on {Place}. " +
                "It was read as a missing value.");
        }

        return cell;
    }

    public override string? Fault() => fault;

    public override void Dispose() => text.Dispose();

    private string? Parse(ReadOnlySpan<char> record)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(Standardise(record.ToString())), JsonText.Options);
        try
        {
            var isObject = reader.Read() && reader.TokenType == JsonTokenType.StartObject;
            while (isObject && reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                var key = reader.GetString()!;
                keys.Add(key);
                var cell = ReadValue(ref reader);
                cells[key] = cells.ContainsKey(key) ? Cell.Unreadable("a key that is given twice") : cell;
            }

            return isObject && !reader.Read() ? null : NotAnObject(record);
        }
        catch (JsonException error) when (JsonText.IsTooDeep(error))
        {
            return Limits.JsonDepth.Exceeded(Place).TrimEnd('.');
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return NotAnObject(record);
        }
    }

    private string NotAnObject(ReadOnlySpan<char> record) =>
        $"{Place} is not a whole, valid JSON object: {UserText.Quote(record.Trim())}; " +
        "give one object on each line, or an array of objects";

    private static Cell ReadValue(ref Utf8JsonReader reader)
    {
        reader.Read();
        var cell = reader.TokenType switch
        {
            JsonTokenType.Number => Cell.OfPlainNumber(Encoding.UTF8.GetString(reader.ValueSpan))
                ?? Cell.Unreadable("a number with too many digits"),
            JsonTokenType.String => Cell.Of(reader.GetString()!),
            JsonTokenType.True or JsonTokenType.False => Cell.Of(reader.GetBoolean()),
            JsonTokenType.StartArray => Cell.Unreadable("a list"),
            JsonTokenType.StartObject => Cell.Unreadable("a nested object"),
            _ => default,
        };
        reader.Skip();
        return cell;
    }

    // Python writes NaN and Infinity, which JSON lacks.
    private static string Standardise(string record) =>
        record.Contains("NaN", StringComparison.Ordinal) || record.Contains("Infinity", StringComparison.Ordinal)
            ? TextOrPythonNumber().Replace(record, word => word.Value switch
            {
                "NaN" => "null",
                "Infinity" => "1e999",
                var quoted => quoted,
            })
            : record;

    // Comments and code fences are not JSON, but what follows them is not CSV either.
    [GeneratedRegex("""^\uFEFF?\s*((//|#|```).*\n\s*)*(\{\s*["}]|\[\s*(\{|\]\s*$))""")]
    private static partial Regex Start();

    [GeneratedRegex(@"""(?>[^""\\]+|\\.)*""?|\bNaN\b|\bInfinity\b")]
    private static partial Regex TextOrPythonNumber();
}
