using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Serving.Inference;
using Serving.Inference.Columns;

namespace Serving.Tables.Json;

/// <summary>
/// Reads a JSON request into an empty batch: one object, a list of rows, or any of MLflow's shapes. A bad value
/// rejects its row; a fault of the whole request throws <see cref="InvalidInputException"/>.
/// </summary>
public static class JsonBatchReader
{
    /// <returns>Whether the rows were under <c>instances</c> or <c>inputs</c>, MLflow's keys for tensors.</returns>
    public static bool Read(ReadOnlySpan<byte> body, Batch batch, int maxRows = int.MaxValue)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(batch.RowCount, 0);
        body = AsUtf8(body);
        var hasBareWords = body.IndexOf("NaN"u8) >= 0 || body.IndexOf("Infinity"u8) >= 0;
        using var copy = hasBareWords ? MemoryPool<byte>.Shared.Rent(body.Length) : null;
        var reader = new Utf8JsonReader(copy is null ? body : DisguiseBareWords(body, copy.Memory.Span));
        try
        {
            var holdsTensors = JsonShapes.Read(ref reader, new JsonCells(body, batch, maxRows));

            // Throws if anything but white space follows.
            reader.Read();
            return batch.RowCount > 0 ? holdsTensors : throw InvalidInputException.NoRows();
        }
        catch (JsonException exception)
        {
            throw Broken(body, exception);
        }
    }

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

    private static InvalidInputException Broken(ReadOnlySpan<byte> body, JsonException exception)
    {
        // The reader's own message ends in advice for programmers and a position counted from zero.
        var cause = exception.Message.Split([" LineNumber:", " Change the reader"], StringSplitOptions.None)[0];
        if (cause.StartsWith("Expected depth", StringComparison.Ordinal))
        {
            cause = "It ends before every bracket is closed.";
        }

        var hint = body.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..]
            ? ""
            : " Send a JSON object or list, or send CSV as text/csv.";
        return new InvalidInputException(
            $"The JSON is broken at line {exception.LineNumber + 1}, position {exception.BytePositionInLine + 1}: " +
            $"{new string([.. cause.Take(200).Select(letter => char.IsControl(letter) ? ' ' : letter)])}{hint}",
            exception);
    }
}
