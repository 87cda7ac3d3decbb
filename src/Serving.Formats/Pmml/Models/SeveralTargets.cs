using Serving.Formats.Pmml.Fields;
using Serving.Inference.Schema;

namespace Serving.Formats.Pmml.Models;

/// <summary>The prediction for one target, and the scope of the model that makes it.</summary>
internal sealed record TargetPrediction(Scope Scope, Prediction Prediction)
{
    public string? Name => Scope.Target?["name"];
}

/// <summary>The models that can predict several targets: neural networks, and chains of other models.</summary>
internal static class SeveralTargets
{
    private const string MultiModelChain = "multiModelChain";

    /// <summary>Translates any model, and adds its output fields to the scope.</summary>
    public static TargetPrediction[] Translate(Scope scope)
    {
        var segmentation = scope.Model.Name == "MiningModel" ? scope.Model.Child("Segmentation") : null;
        var method = segmentation?.Choice("multipleModelMethod");
        var isSeveral = scope.TargetNames.Count > 1;
        var segments = new List<Segment>();
        var predictions = method switch
        {
            MultiModelChain => Chain(scope, segmentation!, segments),
            "modelChain" when isSeveral => Chain(scope, segmentation!, segments),
            _ when isSeveral && scope.Model.Name == "NeuralNetwork" => Network(scope),
            _ => null,
        };
        if (predictions is null)
        {
            return [new(scope, AnyModel.Translate(scope))];
        }

        Outputs.Define(scope, predictions, segments);
        return predictions;
    }

    private static TargetPrediction[]? Network(Scope scope)
    {
        if (scope.Model["functionName"] is not ("regression" or "classification"))
        {
            return null;
        }

        var network = new NeuralNetwork(scope);
        var classifies = scope.Model["functionName"] == "classification";
        return
        [
            .. scope.TargetNames.Select(scope.ForTarget).Select(own => new TargetPrediction(
                own, AnyModel.ApplyTarget(network.Translate(own, classifies ? new Labels(own) : null), own))),
        ];
    }

    // A multiModelChain gives the results of all its segments, and a modelChain those of its last.
    private static TargetPrediction[] Chain(Scope scope, Element segmentation, List<Segment> segments)
    {
        foreach (var element in segmentation.All("Segment"))
        {
            segments.Add(new Segment(element, scope, isReached: null));
            segments[^1].PublishIn(scope);
        }

        var givesAll = segmentation.Choice("multipleModelMethod") == MultiModelChain;
        RequireSupported(scope, segmentation, segments, givesAll);
        var fails = segmentation.Choice("missingPredictionTreatment", "continue") switch
        {
            "continue" => scope.Graph.Constant(0),
            "returnMissing" => segments.Select(segment => segment.Fails).Aggregate((any, one) => any | one),
            _ => throw segmentation.Unknown("missingPredictionTreatment"),
        };
        var results = (givesAll ? segments : segments[^1..]).SelectMany(
            segment => segment.Predictions,
            (segment, result) => result with { Prediction = result.Prediction.MissingWhere(fails | !segment.Applies) });
        var byName = results.Where(result => result.Name is not null).ToLookup(result => result.Name!);
        List<string> names = scope.TargetNames.Count > 0 ? scope.TargetNames : [.. byName.Select(each => each.Key)];
        return names.Count == 0 ? throw segmentation.Error("none of its segments names a target") :
        [
            .. names.Select(name => byName[name].ToList() is [var only]
                ? only
                : throw segmentation.Error($"exactly one segment must predict the target {UserText.Quote(name)}")),
        ];
    }

    private static void RequireSupported(Scope scope, Element segmentation, List<Segment> segments, bool givesAll)
    {
        if (segments.Count == 0)
        {
            throw segmentation.Error("it has no Segment");
        }

        if (!givesAll && !segments[^1].AlwaysApplies)
        {
            scope.Graph.Refuse("a chain that predicts one of several targets, depending on the row");
        }

        // The standard applies them to the segments' results, and JPMML-Evaluator does not.
        if (scope.Model.Child("Targets") is not null)
        {
            scope.Graph.Refuse("Targets on a chain of several targets");
        }

        MiningModel.RefuseTransformations(segmentation, scope.Graph);
    }
}
