using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Ranks;

/// <summary>The rank columns that an ensemble's splits read: up to one of each kind for each feature.</summary>
internal sealed class RankColumns
{
    private const int Kinds = 3;

    private readonly int[] indices;

    public RankColumns(TreeEnsembleStep ensemble)
    {
        var thresholds = new HashSet<double>?[ensemble.Inputs.Length * Kinds];
        var categorical = new HashSet<Split>?[thresholds.Length];
        foreach (var tree in ensemble.Trees)
        {
            foreach (ref readonly var node in tree.Nodes.AsSpan())
            {
                if (!node.IsLeaf)
                {
                    Collect(node.Split, thresholds, categorical);
                }
            }
        }

        List<RankColumn> columns = [];
        indices = new int[thresholds.Length];
        for (var key = 0; key < indices.Length; key++)
        {
            indices[key] = columns.Count;
            if (thresholds[key] is { } bounds)
            {
                columns.Add(new RankColumn(key / Kinds, (RankKind)(key % Kinds), bounds));
            }
            else if (categorical[key] is { } splits)
            {
                columns.Add(new RankColumn(key / Kinds, splits));
            }
        }

        All = [.. columns];
    }

    public RankColumn[] All { get; }

    public int IndexOf(Split split) => indices[KeyOf(split)];

    private static int KeyOf(Split split)
    {
        var ordered = split.MissingGoesLeft ? RankKind.MissingLowest : RankKind.MissingHighest;
        return (split.Feature * Kinds) + (int)(split.IsCategorical ? RankKind.Category : ordered);
    }

    private static void Collect(Split split, HashSet<double>?[] thresholds, HashSet<Split>?[] categorical)
    {
        if (split.IsCategorical)
        {
            (categorical[KeyOf(split)] ??= new(CategoricalSplitComparer.Instance)).Add(split);
        }
        else
        {
            (thresholds[KeyOf(split)] ??= []).Add(split.Threshold);
        }
    }
}
