using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Trees;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Steps;

namespace Serving.Formats.Onnx.Operators;

[Flags]
internal enum Traits
{
    None = 0,

    /// <summary>See <see cref="Tensor.IsApproximate"/>.</summary>
    Approximate = 1,

    /// <summary>Its result is not a margin merely because its input is one.</summary>
    Rescales = 2,
}

internal sealed record Operator(Func<Node, Tensor[]> Convert, Traits Traits = Traits.None)
{
    public Operator(Func<Node, Tensor> convert, Traits traits = Traits.None)
        : this(node => [convert(node)], traits)
    {
    }
}

/// <summary>Every operator that can be imported.</summary>
internal static class OperatorTable
{
    public const string MlDomain = "ai.onnx.ml";

    private const Traits Link = Traits.Approximate | Traits.Rescales;

    private static readonly Dictionary<string, Operator> Operators = new()
    {
        ["TreeEnsemble"] = new(TreeOperators.Ensemble, Traits.Rescales),
        ["TreeEnsembleRegressor"] = new(TreeOperators.Regressor, Traits.Rescales),
        ["TreeEnsembleClassifier"] = new(TreeClassifier.Convert, Traits.Rescales),
        ["LinearRegressor"] = new(LinearOperators.Regressor, Link),
        ["LinearClassifier"] = new(LinearOperators.Classifier, Link),
        ["MatMul"] = new(LinearOperators.MatMul, Traits.Approximate),
        ["Gemm"] = new(LinearOperators.Gemm, Traits.Approximate),

        ["Scaler"] = new(Preparation.Scaler),
        ["Imputer"] = new(Preparation.Imputer),
        ["Binarizer"] = new(Preparation.Binarizer),
        ["Normalizer"] = new(Preparation.Normalizer, Traits.Rescales),
        ["FeatureVectorizer"] = new(Preparation.FeatureVectorizer),
        ["OneHotEncoder"] = new(Encoders.OneHot, Traits.Rescales),
        ["LabelEncoder"] = new(Encoders.Label, Traits.Rescales),
        ["CategoryMapper"] = new(Encoders.CategoryMapper, Traits.Rescales),
        ["ZipMap"] = new(Encoders.ZipMap),
        ["Cast"] = new(Casts.Cast),

        ["Identity"] = new(node => node.Input(0)),
        ["Constant"] = new(Shapes.Constant),
        ["ConstantOfShape"] = new(Shapes.ConstantOfShape),
        ["Shape"] = new(Shapes.Shape, Traits.Rescales),
        ["Reshape"] = new(Shapes.Reshape),
        ["Flatten"] = new(Shapes.Flatten),
        ["Squeeze"] = new(Shapes.Squeeze),
        ["Unsqueeze"] = new(Shapes.Unsqueeze),
        ["Transpose"] = new(Shapes.Transpose),
        ["Concat"] = new(Selections.Concat),
        ["SequenceConstruct"] = new(Selections.Sequence),
        ["Split"] = new(Selections.Split),
        ["Slice"] = new(Selections.Slice),
        ["Gather"] = new(Selections.Gather),
        ["ArrayFeatureExtractor"] = new(Selections.ArrayFeatureExtractor),

        ["Add"] = Elementwise.Chain(Operation.Add),
        ["Sum"] = Elementwise.Chain(Operation.Add),
        ["Sub"] = Elementwise.Chain(Operation.Subtract),
        ["Mul"] = Elementwise.Chain(Operation.Multiply),
        ["Div"] = Elementwise.Chain(Operation.Divide),
        ["Min"] = Elementwise.Chain(Operation.Min),
        ["Max"] = Elementwise.Chain(Operation.Max),
        ["Pow"] = Elementwise.Chain(Operation.Power, Traits.Approximate),
        ["Neg"] = Elementwise.Unary(Operation.Negate),
        ["Abs"] = Elementwise.Unary(Operation.Abs),
        ["Sqrt"] = Elementwise.Unary(Operation.Sqrt),
        ["Floor"] = Elementwise.Unary(Operation.Floor),
        ["Ceil"] = Elementwise.Unary(Operation.Ceiling),
        ["Round"] = Elementwise.Unary(Operation.RoundHalfToEven),
        ["Log"] = Elementwise.Unary(Operation.Log, Traits.Approximate),
        ["Tanh"] = Elementwise.Unary(Operation.Tanh, Traits.Approximate),
        ["Exp"] = Elementwise.Unary(Operation.Exp, Link),
        ["Reciprocal"] = Elementwise.Unary((math, x) => math.Divide(1, x)),
        ["Relu"] = Elementwise.Unary((math, x) => math.Max([x, 0])),
        ["Sigmoid"] = new(Elementwise.Sigmoid, Link),
        ["Sign"] = new(Elementwise.Sign, Traits.Rescales),
        ["Clip"] = new(Elementwise.Clip, Traits.Rescales),
        ["Where"] = new(Elementwise.Where),
        ["Equal"] = new(Elementwise.Equal, Traits.Rescales),
        ["Less"] = Elementwise.Test(Operation.Less),
        ["LessOrEqual"] = Elementwise.Test(Operation.LessOrEqual),
        ["Greater"] = Elementwise.Test(Operation.Less, swapped: true),
        ["GreaterOrEqual"] = Elementwise.Test(Operation.LessOrEqual, swapped: true),
        ["And"] = Elementwise.Test(Operation.And),
        ["Or"] = Elementwise.Test(Operation.Or),
        ["Not"] = Elementwise.Test(Operation.Not),
        ["IsNaN"] = Elementwise.Test(Operation.IsMissing),

        ["ArgMax"] = new(node => Reductions.ArgMax(node, sign: 1), Traits.Rescales),
        ["ArgMin"] = new(node => Reductions.ArgMax(node, sign: -1), Traits.Rescales),
        ["Softmax"] = new(Reductions.Softmax, Link),
        ["LpNormalization"] = new(Reductions.LpNormalization, Link),
        ["ReduceSum"] = Reductions.Of((math, cells) => math.Sum(cells)),
        ["ReduceMean"] = Reductions.Of((math, cells) => math.Divide(math.Sum(cells), cells.Length)),
        ["ReduceProd"] = Reductions.Of((math, cells) => cells.Aggregate(math.Multiply)),
        ["ReduceMax"] = Reductions.Of((math, cells) => math.Max(cells)),
        ["ReduceMin"] = Reductions.Of((math, cells) => math.Min(cells)),
        ["ReduceL1"] = Reductions.Of(Reductions.L1),
        ["ReduceL2"] = Reductions.Of(Reductions.L2),
        ["ReduceSumSquare"] = Reductions.Of(Reductions.SumOfSquares),
        ["ReduceLogSumExp"] = Reductions.Of(Reductions.LogSumExp),
    };

    public static bool IsStandard(string domain) => domain is "" or "ai.onnx" or MlDomain;

    public static Operator? Find(string domain, string name) =>
        IsStandard(domain) ? Operators.GetValueOrDefault(name) : null;
}
