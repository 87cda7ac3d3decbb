using Serving.Common;
using Serving.Formats.Onnx.Messages;

namespace Serving.Formats.Onnx.Graph;

internal static class NodeOrder
{
    /// <summary>The nodes that the outputs depend on, each after those that it reads.</summary>
    public static List<NodeProto> Reaching(GraphProto graph, IEnumerable<string> outputs)
    {
        var producers = new Dictionary<string, int>();
        foreach (var (index, node) in graph.Node.Index())
        {
            Damage.Unless(
                node.Output.All(name => name == "" || producers.TryAdd(name, index)), "Two values have one name.");
        }

        var order = new List<NodeProto>();
        var (entered, finished) = (new bool[graph.Node.Count], new bool[graph.Node.Count]);
        var pending = new Stack<(string Value, bool HasInputs)>(outputs.Select(name => (name, false)));
        while (pending.TryPop(out var next))
        {
            if (!producers.TryGetValue(next.Value, out var index) || finished[index])
            {
                continue;
            }

            if (next.HasInputs)
            {
                finished[index] = true;
                order.Add(graph.Node[index]);
                continue;
            }

            Damage.Unless(!entered[index], "Its graph has a cycle.");
            entered[index] = true;
            pending.Push((next.Value, true));
            foreach (var input in graph.Node[index].Input.Reverse())
            {
                pending.Push((input, false));
            }
        }

        return order;
    }
}
