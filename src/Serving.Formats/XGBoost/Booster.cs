using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.XGBoost;

/// <summary>What an XGBoost file holds, in whichever of its three encodings.</summary>
internal sealed record Booster
{
    /// <summary>The release that wrote the file; 0.0 before 1.0.</summary>
    public required Version Version { get; init; }

    public required string Objective { get; init; }

    /// <summary>One for all outputs, or one for each. Since 1.0 the link has been applied to them.</summary>
    public required float[] BaseScores { get; init; }

    public required int FeatureCount { get; init; }

    /// <summary>0 or 1 unless the objective is multiclass.</summary>
    public required int ClassCount { get; init; }

    /// <summary>The number of targets, labels or quantiles; 0 before 1.6.</summary>
    public required int TargetCount { get; init; }

    public Dictionary<string, string> Attributes { get; init; } = [];

    public string[] FeatureNames { get; init; } = [];

    public string[] FeatureTypes { get; init; } = [];

    /// <summary>For each feature, the names of its codes. Stored since 3.1.</summary>
    public string[][] Categories { get; init; } = [];

    public BoosterTree[] Trees { get; init; } = [];

    /// <summary>For each tree, the output that it adds to.</summary>
    public int[] TreeOutputs { get; init; } = [];

    /// <summary>Dart's factor for each tree. A tree without one counts in full.</summary>
    public float[] TreeWeights { get; init; } = [];

    /// <summary>The first tree of each round, and then the number of trees. Stored since 2.0.</summary>
    public int[] RoundStarts { get; init; } = [];

    public int ParallelTrees { get; init; } = 1;

    /// <summary>For gblinear: each feature's weight for each output, and then the biases.</summary>
    public float[]? LinearWeights { get; init; }

    public int OutputCount => Math.Max(1, Math.Max(ClassCount, TargetCount));

    public static InvalidModelException Unknown(string kind) =>
        new($"The XGBoost booster {UserText.Quote(kind)} is not supported. Use gbtree, dart or gblinear.");

    /// <summary>Without the attributes that only the scikit-learn classes heed, such as the best iteration.</summary>
    public Booster AsPlainBooster() => this with { Attributes = [] };
}

/// <summary>A node whose <paramref name="Left"/> is -1 is a leaf. The root is the first node.</summary>
internal readonly record struct BoosterNode(
    int Left, int Right, int Feature, float Value, bool DefaultLeft, float Cover)
{
    /// <summary>For a categorical split, the codes that go right.</summary>
    public int[]? Categories { get; init; }

    /// <summary>For a leaf with a value for each output, those values.</summary>
    public float[]? Vector { get; init; }
}

internal sealed record BoosterTree(BoosterNode[] Nodes);
