using Serving.Formats.Pmml.Fields;
using Serving.Formats.Pmml.Trees;
using Serving.Inference.Schema;

namespace Serving.Formats.Pmml.Models;

/// <summary>An ensemble: a chain, a choice among segments, or a combination of them all.</summary>
/// <param name="segments">Receives the segments, for the output fields that name one.</param>
internal sealed class MiningModel(Scope scope, Labels? labels, List<Segment> segments)
{
    private readonly Element segmentation = scope.Model.RequiredChild("Segmentation");

    private string Method => segmentation.Choice("multipleModelMethod");

    private string WhenMissing => segmentation.Choice("missingPredictionTreatment", "continue");

    private bool IsVote => Method is "majorityVote" or "weightedMajorityVote";

    private Prediction None => new(scope.Graph.Missing, labels, []);

    public static void RefuseTransformations(Element segmentation, Graph graph)
    {
        if (segmentation.Child("LocalTransformations") is not null)
        {
            graph.Refuse("LocalTransformations inside a Segmentation");
        }
    }

    public Prediction Translate()
    {
        RefuseTransformations(segmentation, scope.Graph);
        foreach (var element in segmentation.All("Segment"))
        {
            segments.Add(new Segment(element, scope, Method == "selectFirst" ? Unclaimed() : null));
            if (Method == "modelChain")
            {
                segments[^1].PublishIn(scope);
            }
        }

        return Method switch
        {
            _ when segments.Count == 0 => throw segmentation.Error("it has no Segment"),
            _ when WhenMissing is not ("continue" or "returnMissing" or "skipSegment") =>
                throw segmentation.Unknown("missingPredictionTreatment"),
            "modelChain" => Chain(),
            "selectFirst" => FirstOf(segments, segment => segment.Claims(WhenMissing)),
            "selectAll" or "multiModelChain" =>
                new Prediction(scope.Graph.Refuse($"the method {UserText.Quote(Method)}, which gives several results")),
            _ => AsOneForest() ?? new Combination(segmentation, scope, labels, segments).Combine(),
        };
    }

    // A segment after the one that is selected is never evaluated, so it cannot find a value invalid.
    private Term? Unclaimed() => segments is [.., var last] ? last.Claims(WhenMissing).Choose(0, last.IsReached) : null;

    private Prediction Chain()
    {
        var last = Enumerable.Reverse(segments)
            .TakeWhile(segment => segment.Predictions[0].Prediction.Labels is null == labels is null);
        var result = FirstOf([.. last], segment => segment.Applies);
        return WhenMissing == "returnMissing" && segments.Count > 1
            ? result.MissingWhere(segments[..^1].Select(segment => segment.Fails).Aggregate((any, one) => any | one))
            : result;
    }

    private Prediction FirstOf(List<Segment> candidates, Func<Segment, Term> claims)
    {
        var certain = candidates.FindIndex(segment => scope.Graph.ValueOf(claims(segment)) == 1);
        var result = certain < 0 ? null : candidates[certain].Prediction.For(labels, segmentation);
        foreach (var segment in Enumerable.Reverse(certain < 0 ? candidates : candidates[..certain]))
        {
            var own = segment.Prediction.For(labels, segmentation);
            result = result is null ? own.MissingWhere(!claims(segment)) : own.Where(claims(segment), result);
        }

        return result
            ?? (scope.Graph.Refusals.Any ? None : throw segmentation.Error("it ends with the wrong function"));
    }

    /// <summary>Where every segment is a plain tree that only adds to a total, one ensemble holds them all.</summary>
    private Prediction? AsOneForest()
    {
        var adds = labels is null
            ? Method is "sum" or "weightedSum" or "average" or "weightedAverage"
            : Method is "average" or "weightedAverage" or "majorityVote" or "weightedMajorityVote";

        // Only in a plain vote does the total show how many trees had no prediction.
        var isLenient = IsVote ? WhenMissing != "returnMissing" : WhenMissing == "skipSegment";
        var isPlainVote = IsVote && segments.All(segment => segment.Weight == 1);
        if (!adds || (isLenient && !isPlainVote) || !segments.All(IsPlainTree))
        {
            return null;
        }

        var forest = new Forest(scope.Graph, labels?.Count ?? 1, scope.IsFloat, needsEveryTree: !isLenient);
        foreach (var segment in segments)
        {
            var weight = WeightOf(segment);
            forest.Add(segment.Scope, node => Leaf(node, segment.Scope) is { } values
                ? Array.ConvertAll(values, value => weight * (scope.IsFloat ? (float)value : value))
                : null);
        }

        return Finish(forest.Sums(), isLenient);
    }

    private double WeightOf(Segment segment) =>
        Method.StartsWith("weighted", StringComparison.Ordinal) ? segment.Weight : 1;

    private bool IsPlainTree(Segment segment) =>
        segment is { AlwaysApplies: true, Scope.Model: { Name: "TreeModel" } tree }
        && tree["functionName"] == scope.Model["functionName"]
        && tree.Child("Targets") is null;

    private double[]? Leaf(Element node, Scope tree) =>
        labels is null ? (TreeModel.Score(node, tree) is { } score ? [score] : null)
        : Method is "average" or "weightedAverage" ? TreeModel.Probabilities(node, labels, tree.IsFloat)
        : TreeModel.Vote(node, labels);

    private Prediction Finish(Term[] sums, bool isLenient)
    {
        if (IsVote)
        {
            var votes = new Prediction(null, labels, Links.Shares(sums));
            var abstentions = segments.Count - Term.Sum(sums);
            var fails = Combination.AreTooMany(abstentions, abstentions / segments.Count, sums, segmentation);
            return isLenient ? votes.MissingWhere(fails) : votes;
        }

        var total = segments.Select(WeightOf)
            .Aggregate((sum, weight) => scope.IsFloat ? (float)(sum + weight) : sum + weight);
        var results = Method is "sum" or "weightedSum" ? sums : Array.ConvertAll(sums, sum => sum / total);
        return labels is null ? new Prediction(results[0]) : new Prediction(null, labels, results);
    }
}
