using Google.Protobuf;
using Serving.Benchmarks.Engines.Models;
using Serving.Formats.Onnx.Messages;
using Serving.Inference.Steps;
using Kind = Serving.Formats.Onnx.Messages.AttributeProto.Types.Kind;

namespace Serving.Benchmarks.Engines.Peers;

/// <summary>An ensemble as an ONNX file: a TreeEnsemble of floats, and then its link.</summary>
internal static class OnnxGraph
{
    public const string Input = "rows";
    public const string Output = "scores";

    private const string Domain = "ai.onnx.ml";
    private const int FloatType = 1;
    private const int ByteType = 2;
    private const int AtMost = 0;
    private const int Member = 6;

    public static byte[] Of(Ensemble ensemble)
    {
        var sums = ensemble.Link is null ? Output : "sums";
        var graph = new GraphProto
        {
            Input = { Matrix(Input, ensemble.Width) },
            Output = { Matrix(Output, ensemble.Outputs) },
            Node = { new NodeProto { OpType = "TreeEnsemble", Domain = Domain, Input = { Input }, Output = { sums } } },
        };
        graph.Node[0].Attribute.AddRange(AttributesOf(ensemble));
        if (ensemble.Link is { } link)
        {
            var name = link == Link.Softmax ? "Softmax" : "Sigmoid";
            graph.Node.Add(new NodeProto { OpType = name, Input = { sums }, Output = { Output } });
        }

        OperatorSetProto[] sets = [new() { Domain = "", Version = 21 }, new() { Domain = Domain, Version = 5 }];
        return new ModelProto { IrVersion = 10, Graph = graph, OpsetImport = { sets } }.ToByteArray();
    }

    private static IEnumerable<AttributeProto> AttributesOf(Ensemble ensemble)
    {
        var trees = ensemble.Step.Trees;
        var (roots, lefts, rights) = (new List<int>(), new List<Child>(), new List<Child>());
        foreach (var tree in trees)
        {
            // Every tree before this one has one more leaf than splits.
            var (firstSplit, firstLeaf) = (lefts.Count, lefts.Count + roots.Count);
            Child At(int node) => tree.Nodes[node].IsLeaf
                ? new Child(firstLeaf + tree.Nodes[node].FirstLeaf, IsLeaf: 1)
                : new Child(firstSplit + Ensemble.SplitNumber(tree, node), IsLeaf: 0);
            roots.Add(firstSplit);
            lefts.AddRange(Ensemble.SplitsOf(tree).Select(split => At(split.Index + 1)));
            rights.AddRange(Ensemble.SplitsOf(tree).Select(split => At(split.Node.Right)));
        }

        var splits = trees.SelectMany(Ensemble.SplitsOf).Select(split => split.Node.Split).ToList();
        var targets = trees.SelectMany(tree => Enumerable.Repeat(tree.FirstOutput, tree.LeafCount));
        var modes = new TensorProto { DataType = ByteType, Dims = { splits.Count } };
        modes.Int32Data.AddRange(splits.Select(split => split.IsCategorical ? Member : AtMost));
        yield return new() { Name = "n_targets", Type = Kind.Int, I = ensemble.Outputs };
        yield return new() { Name = "nodes_modes", Type = Kind.Tensor, T = modes };
        yield return Integers("tree_roots", roots);
        yield return Integers("nodes_featureids", splits.Select(split => split.Feature));
        yield return Floats("nodes_splits", splits.Select(split => Ensemble.FloatAtMost(split.Threshold)));
        yield return Integers("nodes_truenodeids", lefts.Select(child => child.Number));
        yield return Integers("nodes_trueleafs", lefts.Select(child => child.IsLeaf));
        yield return Integers("nodes_falsenodeids", rights.Select(child => child.Number));
        yield return Integers("nodes_falseleafs", rights.Select(child => child.IsLeaf));
        yield return Integers("leaf_targetids", targets);
        yield return Floats("leaf_weights", trees.SelectMany(ensemble.LeavesOf).Select(value => (float)value));

        // ONNX Runtime has a quicker loop for trees that never meet a missing value.
        if (ensemble.Rows.Any(float.IsNaN))
        {
            var missing = splits.Select(split => split.MissingGoesLeft ? 1 : 0);
            yield return Integers("nodes_missing_value_tracks_true", missing);
        }

        if (ensemble.HasCategories)
        {
            var sets = splits.Where(split => split.IsCategorical).Select(split => split.Categories);
            yield return Floats(
                "membership_values", sets.SelectMany(set => set.Select(code => (float)code).Append(float.NaN)));
        }
    }

    private static AttributeProto Integers(string name, IEnumerable<int> values) =>
        new() { Name = name, Type = Kind.Ints, Ints = { values.Select(value => (long)value) } };

    private static AttributeProto Floats(string name, IEnumerable<float> values)
    {
        var tensor = new TensorProto { DataType = FloatType, FloatData = { values } };
        tensor.Dims.Add(tensor.FloatData.Count);
        return new() { Name = name, Type = Kind.Tensor, T = tensor };
    }

    private static ValueInfoProto Matrix(string name, int width)
    {
        var shape = new ShapeProto { Dim = { new DimensionProto(), new DimensionProto { DimValue = width } } };
        return new() { Name = name, Type = new() { TensorType = new() { ElemType = FloatType, Shape = shape } } };
    }

    private readonly record struct Child(int Number, int IsLeaf);
}
