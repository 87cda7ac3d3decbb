using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Tables.Json;

/// <summary>Puts a request's names and values into its batch, without making strings of them.</summary>
public readonly ref struct JsonCells(ReadOnlySpan<byte> body, Batch batch, int maxRows)
{
    private const int LongestStackText = 256;

    private readonly ReadOnlySpan<byte> body = body;

    public Batch Batch => batch;

    public InputSchema Schema => batch.Schema;

    /// <summary>False when the body is at most one flat object, which is quick to see.</summary>
    public bool MayNest => body.Contains((byte)'[') || body.Count((byte)'{') > 1;

    /// <summary>Whether the rows are MLflow's tensors, in which a value or a row may have a list of its own.</summary>
    internal bool HoldsTensors { get; init; }

    /// <summary>The current name or value as a string, for messages and unusual requests.</summary>
    public static string Text(in Utf8JsonReader reader) =>
        reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName
            ? Decode(reader, new char[reader.ValueSpan.Length]).ToString()
            : Encoding.UTF8.GetString(reader.ValueSpan);

    public static bool IsContainer(in Utf8JsonReader reader) =>
        reader.TokenType is JsonTokenType.StartArray or JsonTokenType.StartObject;

    /// <summary>Adds the row unless it is there. Rows are reached in order.</summary>
    public void Reach(int row)
    {
        if (row >= maxRows)
        {
            throw RowLimit.Exceeded(maxRows);
        }

        if (row == batch.RowCount)
        {
            batch.AddRows();
        }
    }

    /// <summary>The field of the schema that the current token names, or -1.</summary>
    /// <param name="likely">The field to try first, since callers mostly keep the model's order.</param>
    public static int FindField(in Utf8JsonReader reader, InputSchema schema, int likely)
    {
        var name = reader.ValueSpan;
        if (!reader.ValueIsEscaped && likely < schema.Fields.Length && Ascii.Equals(name, schema.Fields[likely].Name))
        {
            return likely;
        }

        var buffer = name.Length <= LongestStackText ? stackalloc char[name.Length] : new char[name.Length];
        return schema.IndexOf(Decode(reader, buffer));
    }

    /// <summary>False unless the current value is a number, which may be NaN or infinite.</summary>
    public bool TryReadNumber(in Utf8JsonReader reader, out double number)
    {
        number = 0;
        return reader.TokenType == JsonTokenType.Number && TryParseNumber(NumberText(reader), out number);
    }

    /// <summary>Sets a cell from the current value and moves to that value's end. Field -1 ignores it.</summary>
    public void Set(ref Utf8JsonReader reader, int row, int field)
    {
        switch (field < 0 ? JsonTokenType.Null : reader.TokenType)
        {
            case JsonTokenType.Number:
                SetNumber(row, field, NumberText(reader));
                break;
            case JsonTokenType.String:
                var length = reader.ValueSpan.Length;
                var buffer = length <= LongestStackText ? stackalloc char[length] : new char[length];
                batch.SetPresentText(row, field, Decode(reader, buffer));
                break;
            case JsonTokenType.True or JsonTokenType.False:
                batch.SetBoolean(row, field, reader.GetBoolean());
                break;
            case JsonTokenType.StartArray when HoldsTensors && JsonLookahead.HoldsOneValue(reader):
                reader.Read();
                Set(ref reader, row, field);
                reader.Read();
                break;
            case JsonTokenType.StartObject or JsonTokenType.StartArray:
                var kind = reader.TokenType == JsonTokenType.StartArray ? "a list" : "an object";
                batch.Reject(row, field, $"{kind} is not a value; send a number, text, true, false or null");
                break;
        }

        reader.Skip();
    }

    // All of the token must be read, since the reader takes a word such as 2NaN for a number.
    private static bool TryParseNumber(ReadOnlySpan<byte> text, out double number) =>
        Utf8Parser.TryParse(text, out number, out var length) && length == text.Length;

    private ReadOnlySpan<byte> NumberText(scoped in Utf8JsonReader reader) =>
        body.Slice((int)reader.TokenStartIndex, reader.ValueSpan.Length);

    private void SetNumber(int row, int field, ReadOnlySpan<byte> text)
    {
        var isNumber = Schema.Fields[field].Type != InputType.Category;
        if (isNumber && TryParseNumber(text, out var number))
        {
            batch.SetNumber(row, field, number);
        }
        else if (!text.SequenceEqual("NaN"u8))
        {
            batch.SetText(row, field, text);
        }
    }

    private static ReadOnlySpan<char> Decode(scoped in Utf8JsonReader reader, Span<char> buffer)
    {
        try
        {
            return buffer[..(reader.ValueIsEscaped
                ? reader.CopyString(buffer)
                : Encoding.UTF8.GetChars(reader.ValueSpan, buffer))];
        }
        catch (InvalidOperationException exception)
        {
            throw new InvalidInputException(
                $"The JSON text {UserText.Quote(Encoding.UTF8.GetString(reader.ValueSpan))} has half of a " +
                "surrogate pair. Send whole characters.",
                exception);
        }
    }
}
