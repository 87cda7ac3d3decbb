using Serving.Formats.Pmml.Fields;
using Serving.Inference.Schema;

namespace Serving.Formats.Pmml.Models;

/// <summary>A classifier's classes: those that its target lists, and then any others that it predicts.</summary>
internal sealed class Labels
{
    private readonly List<string> names = [];
    private readonly Dictionary<string, int> indices = [];
    private readonly bool areText;

    public Labels(Scope scope)
    {
        areText = scope.Target?["dataType"] == "string";
        var listed = (scope.Target?.All("Value") ?? [])
            .Where(value => value.Choice("property", "valid") == "valid")
            .Select(value => value.Required("value"));
        var ofNetwork = scope is { Model.Name: "NeuralNetwork", TargetNames.Count: > 1 };
        var named = ofNetwork ? NeuralNetwork.OutputsOf(scope).Select(ClassOf) : Predicted(scope.Model, scope.Graph);
        var predicted = named.OfType<string>().Distinct()
            .OrderBy(label => Element.ParseNumber(label)).ThenBy(label => label, StringComparer.Ordinal);
        names.AddRange(listed.Concat(predicted).Where(label => indices.TryAdd(Key(label), indices.Count)));
        if (names.Count == 0 && !scope.Graph.Refusals.Any)
        {
            throw scope.Model.Error("it is a classifier without classes");
        }
    }

    public IReadOnlyList<string> Names => names;

    public int Count => names.Count;

    public int? Find(string label) => indices.TryGetValue(Key(label), out var index) ? index : null;

    public int IndexOf(string label, Element source) =>
        Find(label) ?? throw source.Error($"{UserText.Quote(label)} is not a class of the model's target");

    private static List<string?> Predicted(Element model, Graph graph)
    {
        graph.Spend();
        if (model.Child("Segmentation") is { } segmentation)
        {
            var models = segmentation.All("Segment").Select(Segment.ModelOf)
                .Where(inner => inner["functionName"] == "classification");
            var deciding = segmentation["multipleModelMethod"] == "modelChain" ? models.TakeLast(1) : models;
            return [.. deciding.SelectMany(inner => Predicted(inner, graph))];
        }

        var labels = model.Descendants().Select(part => part.Name switch
        {
            "Node" => part["score"],
            "ScoreDistribution" or "TargetValue" => part["value"],
            "NeuralOutput" => ClassOf(part),
            _ => part["targetCategory"] ?? part["targetReferenceCategory"],
        });
        return [.. labels.Distinct()];
    }

    private static string? ClassOf(Element neuralOutput) =>
        neuralOutput.Child("DerivedField")?.Child("NormDiscrete")?["value"];

    // Unless the target is text, 1 and 1.0 are one class.
    private string Key(string label) => areText ? label
        : bool.TryParse(label, out var truth) ? (truth ? "1" : "0")
        : Element.ParseNumber(label) is { } number ? CellText.Format(number)
        : label;
}
