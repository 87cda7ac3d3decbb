using System.Collections.Immutable;

namespace Serving.Training.Evaluation;

/// <summary>How a model did on one split's rows.</summary>
public sealed class SplitResult
{
    public const string Train = "train";
    public const string Validation = "validation";
    public const string Test = "test";

    internal SplitResult(string name, ScoredRows scored)
    {
        Name = name;
        Scored = scored;
        Metrics = Evaluation.Metrics.Measure(scored);
    }

    /// <summary><c>train</c>, <c>validation</c>, <c>test</c>, or <c>oot1</c> and so on.</summary>
    public string Name { get; }

    public int RowCount => Scored.Truth.Length;

    public ImmutableArray<Metric> Metrics { get; }

    /// <summary>For each row, the target or the index of its class.</summary>
    public IReadOnlyList<double> Actual => Scored.Truth;

    public IReadOnlyList<double> Predicted => Scored.Predicted;

    internal ScoredRows Scored { get; }

    public double this[string metric] => Metrics.Single(measured => measured.Name == metric).Value;

    /// <summary>For two classes, how the positive one is ranked.</summary>
    public Ranking? Rank() => Scored.Probabilities.Length == 2 ? new Ranking(Scored, Scored.PositiveClass) : null;

    /// <summary>For each actual class, its rows in each predicted class. Empty for a regression.</summary>
    public int[][] Confusion()
    {
        var counts = Array.ConvertAll(Scored.Probabilities, _ => new int[Scored.Probabilities.Length]);
        for (var row = 0; counts.Length > 0 && row < RowCount; row++)
        {
            counts[(int)Scored.Truth[row]][(int)Scored.Predicted[row]]++;
        }

        return counts;
    }
}
