using Serving.Formats.Pmml.Fields;
using Serving.Inference.Schema;

namespace Serving.Formats.Pmml.Models;

/// <summary>A model's output fields. Only those that something reads are translated, or refused.</summary>
internal static class Outputs
{
    public static Element[] Of(Element model) => model.All("Output", "OutputField");

    /// <param name="predictions">None for a model that was refused.</param>
    public static void Define(Scope scope, TargetPrediction[] predictions, List<Segment> segments)
    {
        foreach (var field in Of(scope.Model))
        {
            scope.Define(field.Required("name"), () => predictions is []
                ? new Value(scope.Graph.Missing, DataType.Refused)
                : Translate(field, scope, predictions, segments).Cast(Value.TypeOf(field, scope.Graph), field));
        }
    }

    /// <summary>Whether the field is an expression, rather than a part of the prediction.</summary>
    public static bool IsComputed(Element field) => field["feature"] is "transformedValue" or "decision";

    private static Value Translate(Element field, Scope scope, TargetPrediction[] predictions, List<Segment> segments)
    {
        if (field["segmentId"] is not { } id)
        {
            return IsComputed(field) ? scope.Derive(field) : Feature(field, predictions);
        }

        var segment = segments.Where((next, index) => (next.Element["id"] ?? $"{index + 1}") == id).FirstOrDefault()
            ?? throw field.Error($"no Segment has the id {UserText.Quote(id)}");
        var own = segment.Predictions;
        return segment.Output(IsComputed(field)
            ? segment.Scope.Find(field.Required("value"), field)
            : Feature(field, own));
    }

    private static Value Feature(Element field, TargetPrediction[] predictions)
    {
        var (scope, prediction) = predictions is [var only] ? only
            : Array.Find(predictions, each => each.Name == field["targetField"])
                ?? throw field.Error("its targetField must name one of the model's targets");

        static Value Number(Term term) => new(term.In(false), term.IsFloat ? DataType.Float : DataType.Double);

        var feature = field.Choice("feature", "predictedValue");
        return (feature, prediction.Labels) switch
        {
            ("predictedValue", null) => Number(prediction.Value),
            ("predictedValue", { } labels) => Value.Text(prediction.Value.In(false), new Vocabulary(labels.Names))
                .Cast(scope.Target is null ? null : Value.TypeOf(scope.Target, scope.Graph), field),
            ("probability", { } labels) when field.Choice("rank", "1") == "1" => Number(field["value"] is { } label
                ? prediction.Probability(label)
                : Term.Sum(labels.Names.Select((name, index) =>
                    prediction.Value.Is(index).Choose(prediction.Probability(name), 0)))),
            _ => Value.Refuse(scope.Graph, $"the output feature {UserText.Quote(feature)} as another field's input"),
        };
    }
}
