using Serving.Inference;

namespace Serving.Formats.ScikitLearn.Wrappers;

/// <summary>Voting and stacking. Their members were fitted on the indices of the classes.</summary>
internal static class Committees
{
    public static Prediction[] VotingRegressor(Conversion conversion, Estimator model, Table table) =>
        [new(Average(model, [.. Members(conversion, model, table).Select(member => member.Value)]))];

    public static Prediction[] VotingClassifier(Conversion conversion, Estimator model, Table table)
    {
        var (members, classes) = (Members(conversion, model, table), model.Items("classes_"));
        if (model.Choice("voting", "hard", "soft") == "soft")
        {
            var shares = members.Select(member => member.Probabilities ?? throw Lacks(model, "predict_proba")).ToList();
            var means = classes.Select((_, label) => Average(model, [.. shares.Select(share => share[label])]));
            return [Prediction.MostProbable(classes, [.. means])];
        }

        var weights = WeightsOf(model, members.Length);
        var votes = classes.Select((_, label) =>
            Vectors.Sum(members.Zip(weights, (member, weight) => member.Value.Is(label) * weight)));
        return [new(Vectors.ArgMax([.. votes])) { Classes = classes }];
    }

    public static Prediction[] Stacking(Conversion conversion, Estimator model, Table table)
    {
        var methods = model.Items("stack_method_").Where(method => method is not "drop");
        var answers = new Table(Members(conversion, model, table).Zip(methods).SelectMany(each => each.Second switch
        {
            "predict_proba" => each.First.Probabilities is [_, var second] ? [second] : each.First.Probabilities,
            "decision_function" => each.First.Decision,
            "predict" => [AsNumber(model, each.First)],
            _ => null,
        } ?? throw Lacks(model, $"{each.Second}")));
        var stacked = model.Flag("passthrough") ? Table.Join([answers, table], table.IsSparse) : answers;
        var final = conversion.PredictOne(model.Child("final_estimator_"), stacked);
        return [final.Classes.Length == 0 ? final : final with { Classes = model.Items("classes_") }];
    }

    public static InvalidModelException Lacks(Estimator model, string method) => model.Unsupported(
        $"a member whose {method} cannot be served", "Use another model there, or another method.");

    // A member that was fitted beforehand predicts the classes themselves.
    private static Feature AsNumber(Estimator model, Prediction member)
    {
        var labels = model.Values.Numbers(member.Classes).Select((label, index) => ((double)index, label));
        return member.Classes.Length == 0 ? member.Value : Vectors.Lookup(member.Value, labels, 0, 0);
    }

    private static Prediction[] Members(Conversion conversion, Estimator model, Table table)
    {
        var names = model.NamedChildren("estimators").Where(each => each.Member.Saved is not "drop");
        var members = model.Items("estimators_").Zip(names, (saved, each) => model.Child(saved, each.Name));
        return [.. members.Select(member => conversion.PredictOne(member, table))];
    }

    private static double[] WeightsOf(Estimator model, int count) => model.Has("weights")
        ? [.. model.Numbers("weights").Zip(model.NamedChildren("estimators"))
            .Where(each => each.Second.Member.Saved is not "drop").Select(each => each.First)]
        : [.. Enumerable.Repeat(1.0, count)];

    private static Feature Average(Estimator model, Feature[] values)
    {
        var weights = WeightsOf(model, values.Length);
        var terms = values.Zip(weights, (value, weight) => weight == 1 ? value : value * weight);
        return Vectors.Sum(terms) / weights.Sum();
    }
}
