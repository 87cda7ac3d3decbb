using System.Runtime.InteropServices;
using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Tables.Json;

/// <summary>Finds where a request keeps its rows. Each method leaves the reader at the end of its value.</summary>
internal static class JsonShapes
{
    private const string Split = "dataframe_split";

    private static readonly string[] Envelopes = [Split, "dataframe_records", "instances", "inputs"];

    /// <returns>Whether the rows were under one of MLflow's keys for tensors.</returns>
    public static bool Read(ref Utf8JsonReader reader, JsonCells cells)
    {
        reader.Read();
        if (reader.TokenType == JsonTokenType.StartArray)
        {
            JsonRows.ReadList(ref reader, cells);
        }
        else if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw new InvalidInputException(
                "The JSON is a single value. Send an object with a key for each input, or a list of such objects.");
        }
        else if (cells.MayNest && HasEnvelope(reader, cells.Schema))
        {
            return IsForTensors(ReadEnvelope(ref reader, cells));
        }
        else
        {
            JsonRows.ReadRecord(ref reader, cells);
        }

        return false;
    }

    // An object that has already given every input is a row, whatever else it holds.
    private static bool HasEnvelope(Utf8JsonReader reader, InputSchema schema)
    {
        var inputs = 0;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            if (EnvelopeAt(reader) is not null)
            {
                return inputs == 0 || inputs < schema.Fields.Length;
            }

            var isInput = JsonCells.FindField(reader, schema, inputs) >= 0;
            reader.Read();
            inputs += isInput && !JsonCells.IsContainer(reader) ? 1 : 0;
            reader.Skip();
        }

        return false;
    }

    // With a plain value, the key is just a column of that name.
    private static string? EnvelopeAt(Utf8JsonReader reader)
    {
        foreach (var envelope in Envelopes)
        {
            if (!reader.ValueIsEscaped && reader.ValueTextEquals(envelope))
            {
                return reader.Read() && JsonCells.IsContainer(reader) ? envelope : null;
            }
        }

        return null;
    }

    private static string? ReadEnvelope(ref Utf8JsonReader reader, JsonCells cells)
    {
        string? found = null;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var envelope = EnvelopeAt(reader);
            var field = JsonCells.FindField(reader, cells.Schema, 0);
            reader.Read();
            if (envelope is null && field >= 0 && !JsonCells.IsContainer(reader))
            {
                throw new InvalidInputException(
                    $"The request has the input {UserText.Quote(cells.Schema.Fields[field].Name)} beside a key " +
                    "that holds rows, such as 'inputs' or 'instances'. Send one or the other.");
            }

            if (envelope is null)
            {
                reader.Skip();
                continue;
            }

            found = found is null ? envelope : throw new InvalidInputException(
                $"The request has both '{found}' and '{envelope}'. Send the rows under one of them.");
            ReadRows(ref reader, cells with { HoldsTensors = IsForTensors(envelope) }, envelope);
        }

        return found;
    }

    private static bool IsForTensors(string? envelope) => envelope is "instances" or "inputs";

    private static void ReadRows(ref Utf8JsonReader reader, JsonCells cells, string envelope)
    {
        if (envelope == Split)
        {
            ReadSplit(ref reader, cells);
        }
        else if (reader.TokenType == JsonTokenType.StartArray)
        {
            JsonRows.ReadList(ref reader, cells);
        }
        else
        {
            JsonRows.ReadRecordOrColumns(ref reader, cells);
        }
    }

    private static void ReadSplit(ref Utf8JsonReader reader, JsonCells cells)
    {
        Utf8JsonReader columns = default;
        Utf8JsonReader data = default;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var isColumns = !reader.ValueIsEscaped && reader.ValueTextEquals("columns"u8);
            var isData = !reader.ValueIsEscaped && reader.ValueTextEquals("data"u8);
            var isIndex = !reader.ValueIsEscaped && reader.ValueTextEquals("index"u8);

            // A misspelt "columns" must not leave the values to bind by position.
            RequireSplit(isIndex
                || (isColumns && columns.TokenType == JsonTokenType.None)
                || (isData && data.TokenType == JsonTokenType.None));
            reader.Read();
            columns = isColumns ? reader : columns;
            data = isData ? reader : data;
            reader.Skip();
        }

        var hasNames = columns.TokenType is not (JsonTokenType.None or JsonTokenType.Null);
        RequireSplit(data.TokenType == JsonTokenType.StartArray);
        RequireSplit(!hasNames || columns.TokenType == JsonTokenType.StartArray);
        JsonRows.ReadList(ref data, cells, hasNames ? BindColumns(columns, cells.Batch) : null);
    }

    // The field of each listed column, or -1. Strings are made only when the names do not simply match.
    private static List<int> BindColumns(Utf8JsonReader columns, Batch batch)
    {
        var schema = batch.Schema;
        var fields = new List<int>(schema.Fields.Length);
        var isBound = new bool[schema.Fields.Length];
        var isRepeated = false;
        for (var reader = columns; reader.Read() && reader.TokenType != JsonTokenType.EndArray;)
        {
            RequireSplit(!JsonCells.IsContainer(reader));
            fields.Add(JsonCells.FindField(reader, schema, fields.Count));
            Limits.Columns.RequireOfInput(fields.Count, "The request");
            if (fields[^1] >= 0)
            {
                isRepeated |= isBound[fields[^1]];
                isBound[fields[^1]] = true;
            }
        }

        if (!isRepeated && !isBound.Contains(false))
        {
            return fields;
        }

        var names = new List<string>();
        while (columns.Read() && columns.TokenType != JsonTokenType.EndArray)
        {
            names.Add(JsonCells.Text(columns));
        }

        CollectionsMarshal.AsSpan(fields).Fill(-1);
        foreach (var (field, position) in schema.Bind(names).Index())
        {
            fields[position] = field;
        }

        batch.WarnOfBinding(names);
        return fields;
    }

    private static void RequireSplit(bool isValid)
    {
        if (!isValid)
        {
            throw new InvalidInputException(
                $"'{Split}' must be an object with 'data' and, at most once each, 'columns' and 'index', " +
                """such as {"columns":["a","b"],"data":[[1,2]]}.""");
        }
    }
}
