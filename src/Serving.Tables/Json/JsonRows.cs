using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Tables.Json;

/// <summary>Reads rows given as objects, as lists, or column by column.</summary>
internal ref struct JsonRows
{
    private readonly JsonCells cells;
    private readonly List<int>? listFields;

    // For each field: how many objects had its key, and the number of the last that did.
    private readonly (int Count, int Last)[] keys;

    // The fields under the names that this request uses.
    private InputSchema names;
    private int objects;

    // Where the rows begin, and their keys once one has turned out to be a respelling of an input's name.
    private Utf8JsonReader start;
    private HashSet<string>? givenKeys;

    private JsonRows(JsonCells cells, List<int>? listFields = null)
    {
        this.cells = cells;
        this.listFields = listFields;
        names = cells.Schema;
        keys = new (int, int)[names.Fields.Length];
    }

    private enum Shape
    {
        Record,
        Columns,
        List,
    }

    public static void ReadRecord(ref Utf8JsonReader reader, JsonCells cells) =>
        new JsonRows(cells).Read(ref reader, Shape.Record);

    /// <summary>Reads a named tensor, or an object whose inputs are all plain values or all lists of them.</summary>
    public static void ReadRecordOrColumns(ref Utf8JsonReader reader, JsonCells cells)
    {
        if (JsonLookahead.IsNamedTensor(reader, cells, ofRows: true))
        {
            EnterNamedTensor(ref reader);
            ReadList(ref reader, cells);
            reader.Read();
            return;
        }

        var shape = JsonLookahead.HoldsColumns(reader, cells.Schema) ? Shape.Columns : Shape.Record;
        new JsonRows(cells).Read(ref reader, shape);
    }

    /// <param name="listFields">The field of each value in a row that is a list; null for the model's order.</param>
    public static void ReadList(ref Utf8JsonReader reader, JsonCells cells, List<int>? listFields = null) =>
        new JsonRows(cells, listFields).Read(ref reader, Shape.List);

    // Steps over the name, to the start of the list.
    private static void EnterNamedTensor(ref Utf8JsonReader reader)
    {
        reader.Read();
        reader.Read();
    }

    private void Read(ref Utf8JsonReader reader, Shape shape)
    {
        start = reader;
        ReadShape(ref reader, shape);
        if (objects > 0 && Array.Exists(keys, key => key.Count == 0))
        {
            // This throws, unless the model has no names and the keys stand for its inputs in order.
            var given = JsonLookahead.KeysIn(start);
            names = new InputSchema(cells.Schema.Bind(given).Select(position => new InputField(given[position])));
            cells.Batch.WarnOfBinding(given);
            objects = 0;
            Array.Clear(keys);
            var again = start;
            ReadShape(ref again, shape);
        }

        WarnOfAbsentKeys();
    }

    private void ReadShape(ref Utf8JsonReader reader, Shape shape)
    {
        if (shape == Shape.List)
        {
            ReadRows(ref reader);
        }
        else
        {
            ReadObject(ref reader, shape == Shape.Record ? 0 : null);
        }
    }

    private void ReadRows(ref Utf8JsonReader reader)
    {
        // A list of plain values is one row, unless the model has one input.
        var holdsValues = JsonLookahead.HoldsValues(reader);
        if (holdsValues && (listFields?.Count ?? keys.Length) != 1)
        {
            ReadValues(ref reader, 0);
            return;
        }

        for (var row = 0; reader.Read() && reader.TokenType != JsonTokenType.EndArray; row++)
        {
            cells.Reach(row);
            if (holdsValues)
            {
                cells.Set(ref reader, row, listFields?[0] ?? 0);
            }
            else if (reader.TokenType == JsonTokenType.StartObject)
            {
                ReadObjectRow(ref reader, row);
            }
            else if (reader.TokenType == JsonTokenType.StartArray)
            {
                ReadValues(ref reader, row);
            }
            else
            {
                cells.Batch.Reject(row, null, "a row must be an object or a list of values");
            }
        }
    }

    private void ReadObjectRow(ref Utf8JsonReader reader, int row)
    {
        if (cells.HoldsTensors && JsonLookahead.IsNamedTensor(reader, cells, ofRows: false))
        {
            EnterNamedTensor(ref reader);
            ReadValues(ref reader, row);
            reader.Read();
        }
        else
        {
            ReadObject(ref reader, row);
        }
    }

    private readonly void ReadValues(ref Utf8JsonReader reader, int row)
    {
        cells.Reach(row);
        var expected = listFields?.Count ?? keys.Length;
        var count = 0;
        for (; reader.Read() && reader.TokenType != JsonTokenType.EndArray; count++)
        {
            cells.Set(ref reader, row, count >= expected ? -1 : listFields?[count] ?? count);
        }

        if (count != expected)
        {
            var columns = listFields is null
                ? $"of the model's inputs, in order ({UserText.List([.. names.Fields.Select(field => field.Name)])})"
                : "name in 'columns'";
            cells.Batch.Reject(
                row, null, $"it has {UserText.Count(count, "value")} but needs {expected}, one for each {columns}");
        }
    }

    /// <param name="row">Null when each key holds a whole column.</param>
    private void ReadObject(ref Utf8JsonReader reader, int? row)
    {
        objects++;
        if (row is not null)
        {
            cells.Reach(row.Value);
        }

        var (likely, unknown) = (0, 0);
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var field = FindField(reader, likely);
            reader.Read();
            if (field < 0)
            {
                Limits.Columns.RequireOfInput(++unknown + keys.Length, "The request");
                reader.Skip();
                continue;
            }

            CountKey(field, row);
            if (row is null)
            {
                ReadColumn(ref reader, field, isFirst: likely == 0);
            }
            else
            {
                cells.Set(ref reader, row.Value, field);
            }

            likely = field + 1;
        }
    }

    // A key that only fits an input's name gives way to a key that is that name.
    private int FindField(scoped in Utf8JsonReader reader, int likely)
    {
        var field = JsonCells.FindField(reader, names, likely);
        if (field < 0 || !names.UnderscoresMatchSpaces || reader.ValueTextEquals(names.Fields[field].Name))
        {
            return field;
        }

        givenKeys ??= [.. JsonLookahead.KeysIn(start)];
        return givenKeys.Contains(names.Fields[field].Name) ? -1 : field;
    }

    private readonly void CountKey(int field, int? row)
    {
        if (keys[field].Last == objects)
        {
            var place = row is null ? "The request" : $"Row {row + 1}";
            throw new InvalidInputException(
                $"{place} has the key {UserText.Quote(names.Fields[field].Name)} twice. Remove one.");
        }

        keys[field] = (keys[field].Count + 1, objects);
    }

    private readonly void ReadColumn(ref Utf8JsonReader reader, int field, bool isFirst)
    {
        var expected = cells.Batch.RowCount;
        var isList = reader.TokenType == JsonTokenType.StartArray;
        var row = 0;
        for (; isList && reader.Read() && reader.TokenType != JsonTokenType.EndArray; row++)
        {
            cells.Reach(row);
            cells.Set(ref reader, row, field);
        }

        if (!isList || (!isFirst && row != expected))
        {
            var fault = isList ? $"has {UserText.Count(row, "value")} where others have {expected}" : "is not a list";
            throw new InvalidInputException(
                $"The column {UserText.Quote(names.Fields[field].Name)} {fault}. " +
                "Give every column a list with one value for each row.");
        }
    }

    private readonly void WarnOfAbsentKeys()
    {
        for (var field = 0; field < keys.Length; field++)
        {
            if (keys[field].Count < objects)
            {
                cells.Batch.Warn(
                    $"The key {UserText.Quote(names.Fields[field].Name)} is absent from " +
                    $"{UserText.Count(objects - keys[field].Count, "row")} of {objects}, and was scored as missing " +
                    "there. Check its spelling, or send null.");
            }
        }
    }
}
