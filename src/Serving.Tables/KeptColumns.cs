using System.Buffers;
using System.Collections.Immutable;

namespace Serving.Tables;

/// <summary>The text of the input columns that are copied to the output, for one batch of rows.</summary>
public sealed class KeptColumns
{
    private readonly ArrayBufferWriter<char> text = new();
    private readonly List<int> ends = [];

    internal KeptColumns(ImmutableArray<string> names) => Names = names;

    public ImmutableArray<string> Names { get; }

    public ReadOnlySpan<char> this[int row, int column]
    {
        get
        {
            var cell = (row * Names.Length) + column;
            return text.WrittenSpan[(cell == 0 ? 0 : ends[cell - 1])..ends[cell]];
        }
    }

    internal void Add(ReadOnlySpan<char> cell)
    {
        text.Write(cell);
        ends.Add(text.WrittenCount);
    }

    internal void AddRange(KeptColumns other)
    {
        foreach (var end in other.ends)
        {
            ends.Add(text.WrittenCount + end);
        }

        text.Write(other.text.WrittenSpan);
    }

    internal void Clear()
    {
        text.ResetWrittenCount();
        ends.Clear();
    }
}
