using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Text.Json;
using Serving.Common;

namespace Serving.Formats.XGBoost;

/// <summary>Rewrites UBJSON as JSON, so that one reader serves both. Every float keeps its value.</summary>
internal sealed class UniversalBinaryJson(byte[] content, Utf8JsonWriter json)
{
    private const int MostDepth = 32;

    private int position;

    /// <summary>An object whose first key has a length marker where JSON has a quote.</summary>
    public static bool Recognises(ReadOnlySpan<byte> content) =>
        content is [(byte)'{', var marker, ..] && "LlIiU"u8.Contains(marker);

    public static JsonElement Parse(byte[] content)
    {
        var text = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(text))
        {
            var reader = new UniversalBinaryJson(content, json);
            reader.CopyValue(reader.ReadMarker());
        }

        return JsonElement.Parse(text.WrittenSpan);
    }

    private void CopyValue(char marker)
    {
        switch (marker)
        {
            case '{' or '[':
                CopyContainer(isObject: marker == '{');
                break;
            case 'S':
                json.WriteStringValue(Take(ReadLength()));
                break;
            case 'C':
                json.WriteStringValue(Take(1));
                break;
            case 'T' or 'F':
                json.WriteBooleanValue(marker == 'T');
                break;
            case 'Z':
                json.WriteNullValue();
                break;
            case 'd':
                CopyFloat(BinaryPrimitives.ReadSingleBigEndian(Take(4)));
                break;
            case 'D':
                CopyFloat((float)BinaryPrimitives.ReadDoubleBigEndian(Take(8)));
                break;
            default:
                json.WriteNumberValue(ReadInteger(marker));
                break;
        }
    }

    private void CopyFloat(float value)
    {
        if (float.IsFinite(value))
        {
            json.WriteNumberValue(value);
        }
        else
        {
            json.WriteStringValue(value.ToString(CultureInfo.InvariantCulture));
        }
    }

    // A container may state its items' type after $, and their number after #, in which case it has no closing mark.
    private void CopyContainer(bool isObject)
    {
        Damage.Unless(json.CurrentDepth < MostDepth, "It is nested too deeply.");
        char? itemType = Skip('$') ? ReadMarker() : null;
        Damage.Unless(itemType is not ('T' or 'F' or 'Z'), "It has a list of items without content.");
        int? count = Skip('#') ? ReadLength() : null;
        (isObject ? json.WriteStartObject : (Action)json.WriteStartArray)();
        for (var item = 0; count is null ? !Skip(isObject ? '}' : ']') : item < count; item++)
        {
            if (isObject)
            {
                json.WritePropertyName(Take(ReadLength()));
            }

            CopyValue(itemType ?? ReadMarker());
        }

        (isObject ? json.WriteEndObject : (Action)json.WriteEndArray)();
    }

    private long ReadInteger(char marker) => marker switch
    {
        'i' => (sbyte)Take(1)[0],
        'U' => Take(1)[0],
        'I' => BinaryPrimitives.ReadInt16BigEndian(Take(2)),
        'l' => BinaryPrimitives.ReadInt32BigEndian(Take(4)),
        'L' => BinaryPrimitives.ReadInt64BigEndian(Take(8)),
        _ => throw new InvalidDataException($"Byte {position} is not a UBJSON marker."),
    };

    private int ReadLength()
    {
        var length = ReadInteger(ReadMarker());
        return length >= 0 && length <= content.Length - position ? (int)length : throw new EndOfStreamException();
    }

    private char ReadMarker() => (char)Take(1)[0];

    private bool Skip(char marker)
    {
        var isNext = position < content.Length && content[position] == marker;
        position += isNext ? 1 : 0;
        return isNext;
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        position += count;
        return position <= content.Length ? content.AsSpan(position - count, count) : throw new EndOfStreamException();
    }
}
