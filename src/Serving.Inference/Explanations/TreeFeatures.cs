using System.Collections.Immutable;

namespace Serving.Inference.Explanations;

/// <summary>For each feature of an ensemble, its column, its player and the input that is credited with it.</summary>
internal sealed class TreeFeatures
{
    public TreeFeatures(ColumnGraph graph, ImmutableArray<int> columns)
    {
        var numbers = new Dictionary<int, int>();
        int NumberOf(int player) => numbers.TryAdd(player, numbers.Count) ? numbers.Count - 1 : numbers[player];

        Columns = columns;
        Inputs = [.. columns.Select(graph.CreditOf)];
        Combinations = graph.Combinations;
        Players = [.. columns.Select(graph.PlayerOf).Select(NumberOf)];
        PlayerCount = numbers.Count;
    }

    public ImmutableArray<int> Columns { get; }

    public InputCombinations Combinations { get; }

    /// <summary>Null for a feature that is made neither from one input nor from one of the combinations.</summary>
    public ImmutableArray<int?> Inputs { get; }

    /// <summary>Numbered from 0. Features with the same player are known or unknown together.</summary>
    public ImmutableArray<int> Players { get; }

    public int PlayerCount { get; }
}
