using Serving.Inference.Trees;

namespace Serving.Formats.ScikitLearn.Trees;

/// <summary>Gathers trees into one ensemble, which the engines score fastest and explanations can see into.</summary>
/// <param name="table">Checked already, since the trees' owner decides what they take.</param>
internal sealed class TreeSum(Conversion conversion, Table table, int width)
{
    private readonly EnsembleFeatures features = new();
    private readonly TreeBuilder builder = new();
    private readonly List<Tree> trees = [];

    public static bool IsTree(Estimator estimator) => estimator is
    {
        Package: "sklearn",
        Class: "DecisionTreeClassifier" or "DecisionTreeRegressor" or "ExtraTreeClassifier" or "ExtraTreeRegressor",
    };

    /// <summary>Reads a member of an ensemble, which must be one of the library's own trees.</summary>
    public SavedTree Read(Estimator member)
    {
        conversion.Releases.Check(member);
        return IsTree(member) ? new SavedTree(member) : throw member.Unsupported(
            $"the class {Estimator.Describe(member.Class)} in place of a tree", Estimator.OwnCodeAdvice);
    }

    /// <param name="columns">The table's columns that the tree was fitted on, if not all.</param>
    /// <param name="onlyOutput">The one output that it adds to, if not all.</param>
    public void Add(SavedTree tree, LeafWriter writeLeaf, int[]? columns = null, int? onlyOutput = null)
    {
        int FeatureAt(int column) => FeatureOf(columns?[column] ?? column);

        var leafWidth = onlyOutput is null ? width : 1;
        Add(nodes => tree.AddNodes(nodes, FeatureAt, leafWidth, writeLeaf, table.IsSparse), onlyOutput ?? 0);
    }

    public void Add(Action<TreeBuilder> addNodes, int firstOutput)
    {
        builder.Clear();
        addNodes(builder);
        trees.Add(builder.Build(0, firstOutput));
    }

    public int FeatureOf(int column) => features.Of(table.Features[column].Column);

    public Feature[] Finish(double[]? baseScores = null)
    {
        var step = new TreeEnsembleStep(
            features.Columns, [.. trees], [.. baseScores ?? new double[width]], Precision.Binary64);
        return [.. conversion.Builder.Add(step).Select(column => new Feature(conversion.Builder, column))];
    }
}
