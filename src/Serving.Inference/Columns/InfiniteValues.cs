using System.Numerics;
using System.Runtime.InteropServices;
using Serving.Inference.Schema;

namespace Serving.Inference.Columns;

/// <summary>Warns of infinite inputs. Models can score them, but they mostly come from a division by zero.</summary>
internal sealed class InfiniteValues
{
    private readonly SortedDictionary<int, string> warnings = [];

    public IEnumerable<string> Warnings => warnings.Values;

    /// <summary>Adds what the batch's rows hold to what was found earlier. Null while there is nothing.</summary>
    public static InfiniteValues? Find(Batch batch, InfiniteValues? found)
    {
        for (var field = 0; field < batch.Schema.Fields.Length; field++)
        {
            if (IndexIn(batch.Column(field)) is >= 0 and var row)
            {
                (found ??= new()).warnings.TryAdd(
                    field,
                    $"Column {UserText.Quote(batch.Schema.Fields[field].Name)} has infinite values, the first in " +
                    $"row {batch.EarlierRows + row + 1}. They were scored as numbers, not as missing values.");
            }
        }

        return found;
    }

    /// <summary>The place of the first infinite value, or -1.</summary>
    public static int IndexIn<T>(ReadOnlySpan<T> values)
        where T : unmanaged, INumberBase<T>
    {
        var vectors = MemoryMarshal.Cast<T, Vector<T>>(values);
        var clear = 0;
        while (clear < vectors.Length && !Vector.AnyWhereAllBitsSet(Vector.IsInfinity(vectors[clear])))
        {
            clear++;
        }

        for (var index = clear * Vector<T>.Count; index < values.Length; index++)
        {
            if (T.IsInfinity(values[index]))
            {
                return index;
            }
        }

        return -1;
    }
}
