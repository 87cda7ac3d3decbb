using System.Runtime.InteropServices;
using Serving.Inference.Schema;

namespace Serving.Inference.Columns;

/// <summary>Warns of infinite inputs. Models can score them, but they mostly come from a division by zero.</summary>
internal sealed class InfiniteValues
{
    private const long PositiveBits = 0x7FF0_0000_0000_0000;
    private const long NegativeBits = PositiveBits | long.MinValue;

    private readonly SortedDictionary<int, string> warnings = [];

    public IEnumerable<string> Warnings => warnings.Values;

    /// <summary>Adds what the batch's rows hold to what was found earlier. Null while there is nothing.</summary>
    public static InfiniteValues? Find(Batch batch, InfiniteValues? found)
    {
        for (var field = 0; field < batch.Schema.Fields.Length; field++)
        {
            var bits = MemoryMarshal.Cast<double, long>(batch.Column(field));
            if (bits.IndexOfAny(PositiveBits, NegativeBits) is >= 0 and var row)
            {
                (found ??= new()).warnings.TryAdd(
                    field,
                    $"Column {UserText.Quote(batch.Schema.Fields[field].Name)} has infinite values, the first in " +
                    $"row {batch.EarlierRows + row + 1}. They were scored as numbers, not as missing values.");
            }
        }

        return found;
    }
}
