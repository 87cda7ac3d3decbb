using Serving.Inference.Trees;

namespace Serving.Training.Forests;

/// <summary>The large buffers for growing one tree. The next takes them over, which spares the collector.</summary>
internal sealed class TreeScratch(int rows)
{
    public int[] Draws { get; } = new int[rows];

    public DrawnRow[] Samples { get; } = new DrawnRow[rows];

    public TreeBuilder Builder { get; } = new();

    public void Clear()
    {
        Array.Clear(Draws);
        Builder.Clear();
    }
}
