using Serving.Common;
using Serving.Formats.Onnx.Messages;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Onnx.Graph;

/// <summary>Makes a column for each element of a row: by position for one tensor, and by name for several.</summary>
internal sealed class GraphInputs(Columns columns)
{
    private readonly List<InputColumn> added = [];
    private bool isPositional;

    /// <summary>Complete once every operator has been converted.</summary>
    public InputSchema Schema() =>
        new(added.Select(input => input.Field), isPositional) { UnderscoresMatchSpaces = !isPositional };

    public List<(string Name, Tensor? Tensor)> Add(
        ValueInfoProto[] inputs, ILookup<string, NodeProto> readers, Refusals refusals)
    {
        Damage.Unless(inputs.Length > 0 || refusals.Any, "Its outputs depend on no input.");
        isPositional = inputs.Length == 1;
        return
        [
            .. inputs.Select(input => (input.Name, refusals.Attempt(
                () => Add(input, readers[input.Name]), $" in the input {UserText.Quote(input.Name)}"))),
        ];
    }

    private Tensor Add(ValueInfoProto input, IEnumerable<NodeProto> readers)
    {
        var declared = input.Type?.TensorType ?? throw new UnsupportedPartException("a map or a sequence");
        var type = ElementTypes.Of(declared.ElemType);
        int[] sizes = [.. declared.Shape?.Dim.Select(size => checked((int)size.DimValue)) ?? []];
        int[] shape = sizes switch
        {
            [var size] => [Math.Max(1, size)],
            [] or [_, <= 0] => [1, WidthRead(readers)],
            [_, .. var row] when row.All(size => size > 0) => [1, .. row],
            _ => throw new UnsupportedPartException("a shape that is left open"),
        };
        var width = Tensor.SizeOf(shape);
        columns.Spend(4L * width);
        string NameOf(int index) => width == 1 ? input.Name : isPositional ? $"f{index}" : $"{input.Name}_{index}";
        return new Tensor(type, shape, [.. Enumerable.Range(0, width).Select(index => AddCell(NameOf(index), type))]);
    }

    // For a file that does not say how many features it takes.
    private int WidthRead(IEnumerable<NodeProto> readers)
    {
        var widths = readers.Select(reader => new Node(reader, [], 0, columns)).Select(node => Math.Max(
            checked(node.Integers("nodes_featureids").DefaultIfEmpty(-1).Max() + 1),
            node.Reals("coefficients").Length / Math.Max(1, node.Reals("intercepts").Length))).ToList();
        if (widths.Count == 0 || widths.Min() <= 0)
        {
            throw new UnsupportedPartException("a number of features that is left open");
        }

        columns.Notes.Add($"The file does not say how many features it takes: send the first {widths.Max()}.");
        return widths.Max();
    }

    private Cell AddCell(string name, ElementType type)
    {
        var input = columns.AddInput(type switch
        {
            ElementType.String => new InputField(name, InputType.Category),
            ElementType.Bool => new InputField(name, InputType.Boolean),
            _ => new InputField(name) { AcceptsBooleans = true },
        });
        added.Add(input);
        var cell = new Column(input.Column, AwaitsRounding: type == ElementType.Float);
        if (type == ElementType.Bool)
        {
            columns.RejectMissing(cell);
        }
        else if (type != ElementType.String && !type.IsReal())
        {
            RequireInteger(cell, type);
        }

        return type == ElementType.String ? new TextInput(input) : cell;
    }

    private void RequireInteger(Column cell, ElementType type)
    {
        var math = new Arithmetic(columns, ElementType.Double);
        var (least, most) = type.Range();
        var nearest = math.Min([math.Max([math.Apply(Operation.Truncate, cell), least]), most]);
        columns.Reject(
            math.Test(Operation.Not, math.Test(Operation.Equal, nearest, cell)),
            $"the model needs a whole number, of the type {type}");
    }
}
