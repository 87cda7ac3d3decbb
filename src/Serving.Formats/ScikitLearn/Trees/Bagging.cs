namespace Serving.Formats.ScikitLearn.Trees;

internal static class Bagging
{
    public static Prediction[] Regressor(Conversion conversion, Estimator model, Table table)
    {
        MemberSum.Member[] members =
        [
            .. MembersOf(model).Select(each => new MemberSum.Member(
                each.Model, each.Columns, leaf => leaf, targets => [.. targets.Select(target => target.Value)])),
        ];
        var width = members is [var first, ..] && first.Model.Has("n_outputs_") ? first.Model.Integer("n_outputs_") : 1;
        return [.. MemberSum.Of(conversion, table, width, members).Select(sum => new Prediction(sum / members.Length))];
    }

    /// <summary>A member knows the classes by their indices, and may have seen only some of them.</summary>
    public static Prediction[] Classifier(Conversion conversion, Estimator model, Table table)
    {
        var classes = model.Items("classes_");
        var decisions = new List<Feature[]?>();
        MemberSum.Member Voter(Estimator member, int[] columns) => new(
            member,
            columns,
            leaf => Spread(leaf, member.Integers("classes_"), classes.Length, absent: 0),
            targets =>
            {
                decisions.Add(targets[0].Decision);
                var votes = targets[0].Probabilities ?? Vectors.OneHot(targets[0].Value, targets[0].Classes.Length);
                return Spread(votes, model.Values.Integers(targets[0].Classes), classes.Length, votes[0].Constant(0));
            });

        MemberSum.Member[] members = [.. MembersOf(model).Select(each => Voter(each.Model, each.Columns))];
        var sums = MemberSum.Of(conversion, table, classes.Length, members);
        var prediction = Prediction.MostProbable(classes, Array.ConvertAll(sums, sum => sum / members.Length));
        return [prediction with { Decision = MeanDecision(decisions) }];
    }

    private static IEnumerable<(Estimator Model, int[] Columns)> MembersOf(Estimator model) =>
        model.Children("estimators_").Zip(model.Items("estimators_features_").Select(model.Values.Integers));

    private static T[] Spread<T>(T[] values, int[] places, int count, T absent)
    {
        T[] all = [.. Enumerable.Repeat(absent, count)];
        foreach (var (place, value) in places.Zip(values))
        {
            all[place] = value;
        }

        return all;
    }

    private static Feature[]? MeanDecision(List<Feature[]?> decisions) =>
        decisions is [{ } first, ..] && decisions.All(decision => decision?.Length == first.Length)
            ? [.. first.Select((_, at) => Vectors.Sum(decisions.Select(decision => decision![at])) / decisions.Count)]
            : null;
}
