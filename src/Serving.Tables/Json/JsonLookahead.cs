using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Tables.Json;

/// <summary>Questions about the value that starts at a reader. Each takes a copy, so the reader stays put.</summary>
internal static class JsonLookahead
{
    /// <summary>Whether a list holds plain values, not rows. Its first item that is not null decides.</summary>
    public static bool HoldsValues(Utf8JsonReader reader)
    {
        var hasNulls = false;
        while (reader.Read() && reader.TokenType == JsonTokenType.Null)
        {
            hasNulls = true;
        }

        return reader.TokenType == JsonTokenType.EndArray ? hasNulls : !JsonCells.IsContainer(reader);
    }

    public static bool HoldsOneValue(Utf8JsonReader reader) =>
        reader.Read() && reader.TokenType != JsonTokenType.EndArray && !JsonCells.IsContainer(reader)
        && reader.Read() && reader.TokenType == JsonTokenType.EndArray;

    /// <summary>
    /// Whether an object is MLflow's named tensor for a model without names: one key, which is not an input's, with a
    /// list. The model does not keep the tensor's name, so any will do.
    /// </summary>
    /// <param name="ofRows">Whether the list must hold rows, rather than the values of one.</param>
    public static bool IsNamedTensor(Utf8JsonReader reader, JsonCells cells, bool ofRows)
    {
        var holdsList = cells is { HoldsTensors: true, Schema: { IsPositional: true, Fields.Length: > 1 } }
            && reader.Read() && reader.TokenType == JsonTokenType.PropertyName
            && JsonCells.FindField(reader, cells.Schema, 0) < 0
            && reader.Read() && reader.TokenType == JsonTokenType.StartArray;
        if (!holdsList || HoldsValues(reader) == ofRows)
        {
            return false;
        }

        reader.Skip();
        return reader.Read() && reader.TokenType == JsonTokenType.EndObject;
    }

    /// <summary>Whether an object holds columns. Its first input decides or, with none, any key.</summary>
    public static bool HoldsColumns(Utf8JsonReader reader, InputSchema schema)
    {
        var hasLists = false;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var isInput = JsonCells.FindField(reader, schema, 0) >= 0;
            var isList = reader.Read() && reader.TokenType == JsonTokenType.StartArray;
            if (isInput)
            {
                return isList;
            }

            hasLists |= isList;
            reader.Skip();
        }

        return hasLists;
    }

    /// <summary>The distinct keys of an object, or of a list's objects, in order of appearance.</summary>
    public static List<string> KeysIn(Utf8JsonReader reader)
    {
        var depth = reader.CurrentDepth;
        var keyDepth = depth + (reader.TokenType == JsonTokenType.StartArray ? 2 : 1);
        var found = new OrderedDictionary<string, bool>();
        while (reader.Read() && reader.CurrentDepth > depth)
        {
            if (reader.TokenType == JsonTokenType.PropertyName && reader.CurrentDepth == keyDepth)
            {
                found.TryAdd(JsonCells.Text(reader), true);
                Limits.Columns.RequireOfInput(found.Count, "The request");
            }
        }

        return [.. found.Keys];
    }
}
