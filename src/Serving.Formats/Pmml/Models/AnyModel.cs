using Serving.Formats.Pmml.Fields;
using Serving.Formats.Pmml.Trees;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Pmml.Models;

/// <summary>What every kind of model has in common: a function, targets and output fields.</summary>
internal static class AnyModel
{
    public static bool IsModel(Element element) => element["functionName"] is not null;

    /// <summary>Translates a model of one target, and adds its output fields to the scope.</summary>
    public static Prediction Translate(Scope scope)
    {
        var (model, graph) = (scope.Model, scope.Graph);
        var function = model.Choice("functionName");
        var isKnown = model.Name
            is "TreeModel" or "MiningModel" or "RegressionModel" or "GeneralRegressionModel" or "NeuralNetwork";
        if (!isKnown || function is not ("regression" or "classification"))
        {
            graph.Refuse(isKnown ? $"a {model.Name} for {UserText.Quote(function)}" : $"the model {model.Name}");
            Outputs.Define(scope, [], []);
            return new Prediction(graph.Missing, function == "classification" ? new Labels(scope) : null, []);
        }

        if (scope.TargetNames.Count > 1)
        {
            graph.Refuse("several targets, other than those of a chain or a NeuralNetwork that gives the result");
        }

        var labels = function == "classification" ? new Labels(scope) : null;
        var segments = new List<Segment>();
        var prediction = model.Name switch
        {
            "TreeModel" => TreeModel.Translate(scope, labels),
            "MiningModel" => new MiningModel(scope, labels, segments).Translate(),
            "RegressionModel" => RegressionModel.Translate(scope, labels),
            "GeneralRegressionModel" => new GeneralRegressionModel(scope).Translate(labels),
            _ => new NeuralNetwork(scope).Translate(scope, labels),
        };
        prediction = ApplyTarget(prediction, scope);
        Outputs.Define(scope, [new(scope, prediction)], segments);
        return prediction;
    }

    public static Prediction ApplyTarget(Prediction prediction, Scope scope)
    {
        var name = scope.Target?["name"];
        var target = Array.Find(
            scope.Model.All("Targets", "Target"), next => name is null || (next["field"] ?? name) == name);
        if (prediction.Labels is not null)
        {
            return target is null ? prediction : WithPriors(prediction, target, scope);
        }

        var value = target is null ? prediction.Value : Rescale(prediction.Value, target, scope);
        return new Prediction(scope.Target?["dataType"] == "float" ? value.In(true) : value);
    }

    private static Term Rescale(Term value, Element target, Scope scope)
    {
        double? Number(string attribute) => target.OptionalNumber(attribute, scope.IsFloat);

        value = value.In(scope.IsFloat)
            .IfMissing(target.Child("TargetValue")?.OptionalNumber("defaultValue") ?? double.NaN)
            .Clamp(Number("min"), Number("max"));
        value = (value * (Number("rescaleFactor") ?? 1)) + (Number("rescaleConstant") ?? 0);
        return target["castInteger"] switch
        {
            null => value,
            "round" => value.Round(),
            "ceiling" => value.Apply(Operation.Ceiling),
            "floor" => value.Apply(Operation.Floor),
            _ => throw target.Unknown("castInteger"),
        };
    }

    // The prior probabilities stand in where the model has no prediction.
    private static Prediction WithPriors(Prediction prediction, Element target, Scope scope)
    {
        var values = Array.FindAll(target.All("TargetValue"), value => value["priorProbability"] is not null);
        if (values.Length == 0)
        {
            return prediction;
        }

        var priors = Links.Shares([.. values.Select(value => scope.Graph.Constant(value.Number("priorProbability")))]);
        return Prediction.Of(prediction.Labels!, values.Select(value => value.Required("value")), priors, target)
            .Where(prediction.IsMissing, prediction);
    }
}
