using Serving.Common;
using Serving.Formats.Onnx.Messages;
using Serving.Formats.Onnx.Operators;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Schema;

namespace Serving.Formats.Onnx.Graph;

/// <summary>Converts the nodes in turn. After a refusal it goes on, to find whatever else must be refused.</summary>
internal sealed class GraphWalk(ModelProto file, Columns columns, Refusals refusals)
{
    // Null stands for a value that depends on something refused.
    private readonly Dictionary<string, Tensor?> values = [];

    private readonly long standardOpset = VersionOf(file, "", "ai.onnx");
    private readonly long mlOpset = VersionOf(file, OperatorTable.MlDomain);

    public GraphInputs Inputs { get; } = new(columns);

    /// <summary>The named values, which are all there unless something was refused.</summary>
    public Tensor[] Evaluate(string[] outputs)
    {
        var nodes = NodeOrder.Reaching(file.Graph, outputs);
        var readers = nodes.SelectMany(node => node.Input.Distinct(), (node, name) => (node, name))
            .ToLookup(use => use.name, use => use.node);
        var needed = readers.Select(uses => uses.Key).Concat(outputs).ToHashSet();
        foreach (var stored in file.Graph.Initializer.Where(stored => needed.Contains(stored.Name)))
        {
            values[stored.Name] = refusals.Attempt(() => StoredTensors.Read(stored));
        }

        // Older files list their weights among the inputs too.
        var inputs = file.Graph.Input.Where(input => !values.ContainsKey(input.Name) && needed.Contains(input.Name));
        foreach (var (input, tensor) in Inputs.Add([.. inputs], readers, refusals))
        {
            values[input] = tensor;
        }

        nodes.ForEach(Convert);
        return [.. outputs.Select(ValueOf).OfType<Tensor>()];
    }

    private static long VersionOf(ModelProto file, params string[] domains) =>
        file.OpsetImport.LastOrDefault(set => domains.Contains(set.Domain))?.Version ?? long.MaxValue;

    private Tensor? ValueOf(string name) => values.TryGetValue(name, out var tensor)
        ? tensor
        : throw new InvalidDataException($"Nothing makes the value {UserText.Quote(name)}.");

    private void Convert(NodeProto node)
    {
        Tensor[]? results = null;
        if (OperatorTable.Find(node.Domain, node.OpType) is not { } known)
        {
            var domain = OperatorTable.IsStandard(node.Domain) ? "" : $"{node.Domain}.";
            refusals.Add($"the operator {UserText.Quote(domain + node.OpType)}");
        }
        else if (node.Input.All(name => name == "" || ValueOf(name) is not null))
        {
            results = refusals.Attempt(() => Apply(known, node), $" in {node.OpType}");
        }

        Damage.Unless(results is null || results.Length >= node.Output.Count, "An operator has too many outputs.");
        foreach (var (index, name) in node.Output.Index())
        {
            values[name] = results?[index];
        }
    }

    private Tensor[] Apply(Operator known, NodeProto node)
    {
        Tensor?[] inputs = [.. node.Input.Select(name => name == "" ? null : values[name])];
        columns.Spend(inputs.Sum(input => input?.Cells.LongLength ?? 0));
        var isMargin = !known.Traits.HasFlag(Traits.Rescales) && inputs.Any(input => input?.IsMargin == true);
        var isApproximate = known.Traits.HasFlag(Traits.Approximate)
            || inputs.Any(input => input?.IsApproximate == true);
        var opset = node.Domain == OperatorTable.MlDomain ? mlOpset : standardOpset;
        return
        [
            .. known.Convert(new Node(node, inputs, opset, columns)).Select(result => result with
            {
                IsMargin = result.IsMargin || isMargin,
                IsApproximate = result.IsApproximate || isApproximate,
            }),
        ];
    }
}
