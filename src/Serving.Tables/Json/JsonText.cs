using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Serving.Inference;
using Serving.Inference.Columns;

namespace Serving.Tables.Json;

/// <summary>A request's JSON, made fit for <see cref="Utf8JsonReader"/>.</summary>
public readonly ref struct JsonText
{
    private readonly byte[]? copy;

    public JsonText(ReadOnlySpan<byte> body)
    {
        Original = AsUtf8(body);
        var hasBareWords = Original.IndexOf("NaN"u8) >= 0 || Original.IndexOf("Infinity"u8) >= 0;
        copy = hasBareWords ? Pool.Rent<byte>(Original.Length) : null;
        Readable = copy is null ? Original : DisguiseBareWords(Original, copy);
    }

    public static JsonReaderOptions Options => new() { MaxDepth = (int)Limits.JsonDepth.Value };

    /// <summary>In UTF-8. The text of numbers must be taken from here.</summary>
    public ReadOnlySpan<byte> Original { get; }

    /// <summary>What to give the reader. Each token has the same place as in <see cref="Original"/>.</summary>
    public ReadOnlySpan<byte> Readable { get; }

    public InvalidInputException Broken(JsonException exception)
    {
        if (IsTooDeep(exception))
        {
            return new InvalidInputException(Limits.JsonDepth.Exceeded("The JSON"), exception);
        }

        // The reader's own message ends in advice for programmers and a position counted from zero.
        var cause = exception.Message.Split([" LineNumber:", " Change the reader"], StringSplitOptions.None)[0];
        if (cause.StartsWith("Expected depth", StringComparison.Ordinal))
        {
            cause = "It ends before every bracket is closed.";
        }

        var hint = Original.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..]
            ? ""
            : " Send a JSON object or list, or send CSV as text/csv.";
        return new InvalidInputException(
            $"The JSON is broken at line {exception.LineNumber + 1}, position {exception.BytePositionInLine + 1}: " +
            $"{new string([.. cause.Take(200).Select(letter => char.IsControl(letter) ? ' ' : letter)])}{hint}",
            exception);
    }

    public void Dispose() => Pool.Return(copy ?? []);

    internal static bool IsTooDeep(JsonException exception) =>
        exception.Message.StartsWith("The maximum configured depth", StringComparison.Ordinal);

    private static ReadOnlySpan<byte> AsUtf8(ReadOnlySpan<byte> body)
    {
        body = body switch
        {
            [0xEF, 0xBB, 0xBF, .. var rest] => rest,
            [0xFF, 0xFE, .. var rest] => Encoding.UTF8.GetBytes(Encoding.Unicode.GetString(rest)),
            [0xFE, 0xFF, .. var rest] => Encoding.UTF8.GetBytes(Encoding.BigEndianUnicode.GetString(rest)),
            _ => body,
        };
        if (!body.ContainsAnyExcept(" \t\r\n"u8))
        {
            throw new InvalidInputException("The request is empty. Send a JSON object with a key for each input.");
        }

        if (!Utf8.IsValid(body))
        {
            Utf8.ToUtf16(body, new char[body.Length], out var valid, out _, replaceInvalidSequences: false);
            throw new InvalidInputException(
                $"Line {body[..valid].Count((byte)'\n') + 1} of the JSON is not valid UTF-8. Send it as UTF-8.");
        }

        return body;
    }

    // Python writes NaN and Infinity, which the reader refuses. In this copy they are numbers of the same length,
    // so positions hold, and JsonCells takes each number's text from the original.
    private static ReadOnlySpan<byte> DisguiseBareWords(ReadOnlySpan<byte> body, Span<byte> copy)
    {
        body.CopyTo(copy);
        var isInString = false;
        for (var index = 0; index < body.Length; index++)
        {
            isInString ^= body[index] == '"';
            if (isInString)
            {
                index += body[index] == '\\' ? 1 : 0;
            }
            else if (body[index] is (byte)'N' or (byte)'I')
            {
                var word = body[index] == 'N' ? "NaN"u8 : "Infinity"u8;
                copy.Slice(index, body[index..].StartsWith(word) ? word.Length : 0).Fill((byte)'1');
            }
        }

        return copy[..body.Length];
    }
}
