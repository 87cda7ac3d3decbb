using Serving.Formats.Pmml.Fields;
using Serving.Formats.Pmml.Trees;

namespace Serving.Formats.Pmml.Models;

/// <summary>One model of an ensemble, and the rows to which it applies.</summary>
internal sealed class Segment
{
    private TargetPrediction[]? predictions;

    /// <param name="isReached">The rows that earlier segments leave for this one, or null for all.</param>
    public Segment(Element element, Scope parent, Term? isReached)
    {
        Element = element;
        IsReached = isReached ?? parent.Graph.Constant(1);
        Applies = Predicate.Of(element, parent).Truth().IfMissing(0);
        Scope = new Scope(parent, ModelOf(element), IsReached.Choose(Applies, 0));
        Weight = element.OptionalNumber("weight", parent.IsFloat) ?? 1;
        if (element.Child("VariableWeight") is not null)
        {
            parent.Graph.Refuse("a VariableWeight");
        }
    }

    public Element Element { get; }

    public Term IsReached { get; }

    /// <summary>1 or 0, and never missing.</summary>
    public Term Applies { get; }

    public bool AlwaysApplies => Applies.Graph.ValueOf(Applies) == 1;

    public Scope Scope { get; }

    public double Weight { get; }

    public TargetPrediction[] Predictions => predictions ??= SeveralTargets.Translate(Scope);

    /// <summary>For an ensemble that combines its segments, or picks one.</summary>
    public Prediction Prediction => Predictions is [var only] ? only.Prediction : Predictions[0].Prediction with
    {
        Decided = Scope.Graph.Refuse("a segment with several targets in an ensemble that has one"),
    };

    /// <summary>Whether it applies and yet has no prediction.</summary>
    public Term Fails =>
        Applies.Choose(Predictions.Select(each => each.Prediction.IsMissing).Aggregate((any, one) => any | one), 0);

    /// <summary>Whether it applies and has a prediction.</summary>
    public Term Succeeds => Applies.Choose(!Prediction.IsMissing, 0);

    public static Element ModelOf(Element segment) =>
        Array.Find(segment.Children, AnyModel.IsModel) ?? throw segment.Error("it has no model");

    /// <summary>Lets a chain's later segments, and its own output fields, read this one's output fields.</summary>
    public void PublishIn(Scope chain)
    {
        _ = Predictions;
        foreach (var field in Outputs.Of(Scope.Model))
        {
            var name = field.Required("name");
            var earlier = AlwaysApplies ? null : chain.Definition(name);
            chain.Define(name, () => Output(Scope.Find(name, field), earlier?.Invoke()));
        }
    }

    /// <summary>Whether it is the one to be selected, if no earlier one is.</summary>
    public Term Claims(string whenMissing) => whenMissing == "skipSegment" ? Succeeds : Applies;

    /// <summary>One of its model's output fields. Where the segment does not apply, the other or else none.</summary>
    public Value Output(Value field, Value? otherwise = null) => AlwaysApplies
        ? field
        : Value.Choose(Applies, field, otherwise ?? Value.Constant(Scope.Graph, null, field.Type, Element), Element);
}
