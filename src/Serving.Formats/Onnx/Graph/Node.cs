using Serving.Formats.Onnx.Messages;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Schema;

namespace Serving.Formats.Onnx.Graph;

/// <summary>One use of an operator: its inputs and attributes, and the columns to which it adds.</summary>
/// <param name="inputs">Null for an optional input that is left out.</param>
/// <param name="opset">The version of the operator's domain.</param>
internal sealed class Node(NodeProto message, Tensor?[] inputs, long opset, Columns columns)
{
    private readonly ILookup<string, AttributeProto> attributes = message.Attribute.ToLookup(known => known.Name);

    public long Opset => opset;

    public Columns Columns => columns;

    public int OutputCount => message.Output.Count;

    public Tensor[] Inputs => [.. inputs.Select((_, index) => Input(index))];

    /// <summary>Arithmetic in the type of the first input.</summary>
    public Arithmetic Math => MathIn(Input(0).Type);

    public Arithmetic MathIn(ElementType type) => new(columns, type);

    public Tensor Input(int index) =>
        OptionalInput(index) ?? throw new InvalidDataException($"A {message.OpType} lacks an input.");

    public Tensor? OptionalInput(int index) => inputs.ElementAtOrDefault(index);

    public long Integer(string name, long otherwise) => Attribute(name)?.I ?? otherwise;

    public double Real(string name, double otherwise) => Attribute(name)?.F ?? otherwise;

    public string Text(string name, string otherwise) => Attribute(name)?.S.ToStringUtf8() ?? otherwise;

    public int[] Integers(string name) => [.. Attribute(name)?.Ints.Select(int.CreateSaturating) ?? []];

    /// <summary>A list that later opsets moved from an attribute to an input; null where neither is given.</summary>
    public int[]? Integers(string name, int input) =>
        OptionalInput(input)?.Integers() ?? (Attribute(name) is null ? null : Integers(name));

    /// <summary>A list of floats, or the tensor that holds it in doubles.</summary>
    public double[] Reals(string name) => (Attribute($"{name}_as_tensor") ?? Attribute(name)) switch
    {
        null => [],
        { T: { } tensor } => StoredTensors.Numbers(tensor),
        var list => [.. list.Floats],
    };

    public IEnumerable<string> Texts(string name) => Attribute(name)?.Strings.Select(text => text.ToStringUtf8()) ?? [];

    /// <summary>The first of these attributes that holds anything, whatever its type.</summary>
    public Tensor? Constant(params string[] names) =>
        names.Select(Attribute).Select(ConstantOf).FirstOrDefault(tensor => tensor is not null);

    public Tensor RequiredConstant(params string[] names) =>
        Constant(names) ?? throw new InvalidDataException($"A {message.OpType} lacks '{names[0]}'.");

    private static Tensor? ConstantOf(AttributeProto? attribute) => attribute switch
    {
        { T: { } tensor } => StoredTensors.Read(tensor),
        { Floats.Count: > 0 } => Tensor.Vector(ElementType.Float, attribute.Floats.Select(value => (Cell)value)),
        { Ints.Count: > 0 } => Tensor.Vector(ElementType.Int64, attribute.Ints.Select(Exact)),
        { Strings.Count: > 0 } => Tensor.Vector(ElementType.String, attribute.Strings.Select(StoredTensors.TextOf)),
        { Type: AttributeProto.Types.Kind.Float } => new Tensor(ElementType.Float, [], [attribute.F]),
        { Type: AttributeProto.Types.Kind.Int } => new Tensor(ElementType.Int64, [], [attribute.I]),
        { Type: AttributeProto.Types.Kind.String } =>
            new Tensor(ElementType.String, [], [StoredTensors.TextOf(attribute.S)]),
        _ => null,
    };

    private static Cell Exact(long value) =>
        value is >= -CellText.LargestExactInteger and <= CellText.LargestExactInteger
            ? value
            : throw new UnsupportedPartException("a whole number beyond 2^53");

    private AttributeProto? Attribute(string name) => attributes[name].FirstOrDefault();
}
