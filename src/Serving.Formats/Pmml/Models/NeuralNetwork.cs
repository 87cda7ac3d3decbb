using Serving.Formats.Pmml.Expressions;
using Serving.Formats.Pmml.Fields;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Pmml.Models;

internal sealed class NeuralNetwork(Scope scope)
{
    private readonly Element network = scope.Model;
    private readonly Dictionary<string, Term> signals = [];

    /// <summary>The NeuralOutput elements of the scope's target.</summary>
    public static Element[] OutputsOf(Scope scope) => Array.FindAll(
        scope.Model.All("NeuralOutputs", "NeuralOutput"),
        output => scope.TargetNames.Count <= 1 || Meaning(output, scope)["field"] == scope.Target?["name"]);

    /// <param name="target">The scope as seen from one target. All targets share the layers.</param>
    public Prediction Translate(Scope target, Labels? labels)
    {
        if (signals.Count == 0)
        {
            AddLayers();
        }

        var outputs = OutputsOf(target);
        if (labels is null ? outputs.Length != 1 : outputs.Length == 0)
        {
            return new Prediction(scope.Graph.Refuse($"a NeuralNetwork with {outputs.Length} outputs"), labels, []);
        }

        var values = Array.ConvertAll(outputs, output => Signal(output, "outputNeuron"));
        var meanings = Array.ConvertAll(outputs, output => Meaning(output, scope));
        return labels is not null
            ? Prediction.Of(labels, meanings.Select(meaning => meaning.Required("value")), values, network)
            : new Prediction(meanings[0].Name switch
            {
                "FieldRef" => values[0],
                "NormContinuous" => Mappings.Denormalise(meanings[0], values[0]),
                var other => scope.Graph.Refuse($"the expression {other} in a NeuralOutput"),
            });
    }

    // An output may name a derived field that says how the target was encoded.
    private static Element Meaning(Element output, Scope scope)
    {
        var expression = Expression.Within(output.RequiredChild("DerivedField"));
        return expression.Name == "FieldRef" && scope.DerivedField(expression.Required("field")) is { } derived
            ? Expression.Within(derived)
            : expression;
    }

    private void AddLayers()
    {
        foreach (var input in network.All("NeuralInputs", "NeuralInput"))
        {
            var (id, field) = (input.Required("id"), input.RequiredChild("DerivedField"));
            signals[id] = scope.Use(scope.Derive(field), field["name"] ?? id).Number(field).In(scope.IsFloat);
        }

        foreach (var layer in network.All("NeuralLayer"))
        {
            AddLayer(layer);
        }
    }

    private void AddLayer(Element layer)
    {
        var neurons = layer.All("Neuron");
        var values = Array.ConvertAll(neurons, neuron => Activate(neuron, layer));
        var owner = Owner(layer, "normalizationMethod");
        values = owner.Choice("normalizationMethod", "none") switch
        {
            _ when neurons.Length == 0 => throw layer.Error("it has no Neuron"),
            "none" => values,
            "softmax" => Links.Softmax(values),
            "simplemax" => Links.Shares(values),
            _ => throw owner.Unknown("normalizationMethod"),
        };
        foreach (var (neuron, value) in neurons.Zip(values))
        {
            signals[neuron.Required("id")] = value;
        }
    }

    private Term Activate(Element neuron, Element layer)
    {
        var (graph, floats) = (scope.Graph, scope.IsFloat);
        (Term Signal, double Weight)[] links =
            [.. neuron.All("Con").Select(link => (Signal(link, "from"), link.Number("weight", floats)))];
        var owner = Owner(layer, "activationFunction");
        var function = owner.Choice("activationFunction");
        if (function == "radialBasis")
        {
            var width = neuron.OptionalNumber("width") ?? Owner(layer, "width").Number("width");
            var squares = links.Select(link => (Square(link.Signal - link.Weight), 1.0));
            var logHeight = Math.Log(Setting(layer, "altitude") ?? 1) * links.Length;
            return ((graph.WeightedSum([.. squares], floats) / (-2 * width * width)) + logHeight).Exp();
        }

        var z = graph.WeightedSum(links, floats) + (neuron.OptionalNumber("bias", floats) ?? 0);
        return function switch
        {
            "identity" => z,
            "logistic" => Links.Logistic(z),
            "tanh" => z.Apply(Operation.Tanh),
            "rectifier" when Setting(layer, "leakage") is { } leakage => z.Above(0).Choose(z, z * leakage),
            "rectifier" => z.Clamp(0, null),
            "threshold" => z.Above(Setting(layer, "threshold") ?? 0).In(floats),
            "exponential" => z.Exp(),
            "reciprocal" => 1 / z,
            "square" => Square(z),
            "Gauss" => (-Square(z)).Exp(),
            "sine" => z.Apply(Operation.Sin),
            "cosine" => z.Apply(Operation.Cos),
            "Elliott" => z / (z.Apply(Operation.Abs) + 1),
            "arctan" => z.Apply(Operation.Atan) * 2 / Math.PI,
            _ => throw owner.Unknown("activationFunction"),
        };
    }

    private static Term Square(Term x) => x * x;

    private Element Owner(Element layer, string attribute) => layer[attribute] is null ? network : layer;

    private double? Setting(Element layer, string attribute) => Owner(layer, attribute).OptionalNumber(attribute);

    private Term Signal(Element reference, string attribute) =>
        signals.TryGetValue(reference.Required(attribute), out var signal)
            ? signal
            : throw reference.Error($"no earlier neuron has the id {UserText.Quote(reference[attribute])}");
}
