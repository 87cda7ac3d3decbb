using Serving.Formats.ScikitLearn.Models;

namespace Serving.Formats.ScikitLearn.Wrappers;

/// <summary>The estimators that fit one model for each target or each class.</summary>
internal static class SeveralModels
{
    public static Prediction[] MultiOutput(Conversion conversion, Estimator model, Table table) =>
        [.. model.Children("estimators_").Select(member => conversion.PredictOne(member, table))];

    public static Prediction[] OneAgainstRest(Conversion conversion, Estimator model, Table table)
    {
        var members = Array.ConvertAll(model.Children("estimators_"), member => Binary(conversion, member, table));

        // The first member decides whether a score is a margin or a probability.
        var bound = members[0].Decision is null ? 0.5 : 0;
        var scores = Array.ConvertAll(members, member => member.Decision?[0] ?? member.Probabilities?[1]
            ?? throw Committees.Lacks(model, "decision_function"));
        var shares = members.All(member => member.Probabilities is not null)
            ? Array.ConvertAll(members, member => member.Probabilities![1])
            : null;
        Prediction OfMember(object?[] classes, int index) => new(scores[index].Above(bound))
        {
            Classes = classes,
            Decision = members[index].Decision,
            Probabilities = shares is null ? null : Vectors.WithComplement(shares[index]),
        };

        var classes = model.Items("classes_");
        var areSeveral = Labels.AreSeveral(model.Child("label_binarizer_"));
        return areSeveral ? [.. members.Select((_, at) => OfMember(Labels.Binary, at))]
            : members.Length == 1 ? [OfMember(classes, 0)]
            : [AmongClasses(model, classes, scores, shares) with { Decision = bound == 0 ? scores : null }];
    }

    // Of equal scores, the last class won until 1.8.
    private static Prediction AmongClasses(Estimator model, object?[] classes, Feature[] scores, Feature[]? shares)
    {
        var best = model.Since(8)
            ? Vectors.ArgMax(scores)
            : scores.Length - 1 - Vectors.ArgMax([.. Enumerable.Reverse(scores)]);
        var total = shares is null ? null : Vectors.Sum(shares);
        var divisor = model.Since(7) ? total?.Is(0).Choose(1, total) : total;
        return new(best) { Classes = classes, Probabilities = shares?.Select(share => share / divisor!).ToArray() };
    }

    // A label that never varied in fitting has a constant in place of a model.
    private static Prediction Binary(Conversion conversion, Estimator member, Table table)
    {
        if (member is not { Package: "sklearn", Class: "_ConstantPredictor" })
        {
            return conversion.PredictOne(member, table);
        }

        var constant = conversion.Constant(member.Number("y_"));
        return new(constant) { Decision = [constant], Probabilities = Vectors.WithComplement(constant) };
    }
}
