using System.Text;
using System.Text.Json;
using Serving.Tables.Json;

namespace Serving.Server.OpenInference.Rest;

/// <summary>Walks a request's JSON without making objects of it. Members that are null count as absent.</summary>
internal ref struct JsonMembers(ReadOnlySpan<byte> json)
{
    private Utf8JsonReader reader = new(json, JsonText.Options);

    /// <summary>The key of the member that <see cref="NextMember"/> has reached.</summary>
    public ReadOnlySpan<byte> Key { get; private set; }

    public static RequestException Malformed(string part, string expected) => RequestException.Invalid(
        $"{part} must be {expected}. A request looks like " +
        """{"inputs":[{"name":"age","datatype":"FP64","shape":[2],"data":[41,null]}]}.""");

    /// <summary>Moves to the next value, at the top or in a list, if there is one.</summary>
    public bool NextItem() => reader.Read() && reader.TokenType != JsonTokenType.EndArray;

    /// <summary>Moves to the value of an object's next member. The caller must then read or skip that value.</summary>
    public bool NextMember()
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            Key = reader.ValueSpan;
            if (reader.Read() && reader.TokenType != JsonTokenType.Null)
            {
                return true;
            }
        }

        return false;
    }

    public readonly bool IsAt(ReadOnlySpan<byte> key) => Key.SequenceEqual(key);

    /// <summary>Moves to the end of the value, and says where it was.</summary>
    public Range Skip()
    {
        var start = (int)reader.TokenStartIndex;
        reader.Skip();
        return start..(int)reader.BytesConsumed;
    }

    public readonly void RequireObject(string part) => Require(JsonTokenType.StartObject, part, "an object");

    public readonly void RequireList(string part) => Require(JsonTokenType.StartArray, part, "a list");

    public readonly ReadOnlySpan<byte> Utf8Text(string part)
    {
        Require(JsonTokenType.String, part, "text");
        return reader.ValueSpan;
    }

    /// <param name="likely">If this is the text, no string is made.</param>
    public readonly string Text(string part, string likely = "") =>
        Ascii.Equals(Utf8Text(part), likely) && !reader.ValueIsEscaped ? likely : JsonCells.Text(reader);

    public readonly bool Boolean(string part) => reader.TokenType is JsonTokenType.True or JsonTokenType.False
        ? reader.GetBoolean()
        : throw Malformed(part, "true or false");

    public readonly int Size(string part) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetInt32(out var size) && size >= 0
            ? size
            : throw Malformed(part, $"a whole number from 0 to {int.MaxValue}");

    private readonly void Require(JsonTokenType type, string part, string expected)
    {
        if (reader.TokenType != type)
        {
            throw Malformed(part, expected);
        }
    }
}
