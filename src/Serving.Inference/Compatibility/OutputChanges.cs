using Serving.Inference.Schema;
using static Serving.Inference.Compatibility.SignatureChange;

namespace Serving.Inference.Compatibility;

internal static class OutputChanges
{
    public static IEnumerable<SignatureChange> Between(ModelOutputs current, ModelOutputs next)
    {
        // Replies are objects by name only with several outputs, and some protocols give them by position.
        if ((current.AreSeveral || next.AreSeveral)
            && !(current.AreSeveral && next.Names.Take(current.Count).SequenceEqual(current.Names)))
        {
            return [Break($"It has {Describe(next)}, not {Describe(current)}.")];
        }

        var changes = current.Zip(next).SelectMany(pair => Between(pair.First, pair.Second).Select(change =>
            current.AreSeveral ? About(pair.First, change) : change));
        var predictsTheSame = current.Zip(next).All(pair => HaveSameClasses(pair.First, pair.Second));
        return changes
            .Concat(predictsTheSame ? Breaks(current.MlflowReply, next.MlflowReply).Select(Break) : [])
            .Concat(next.Names.Skip(current.Count).Select(name => Note($"It adds the output {UserText.Quote(name)}.")));
    }

    private static SignatureChange About(ModelOutput output, SignatureChange change) =>
        change with { Message = $"Output {UserText.Quote(output.Target)}: {change.Message}" };

    private static bool HaveSameClasses(ModelOutput current, ModelOutput next) =>
        current.Labels.ToHashSet().SetEquals(next.Labels);

    private static IEnumerable<SignatureChange> Between(ModelOutput current, ModelOutput next)
    {
        if (!HaveSameClasses(current, next))
        {
            return [Break($"It predicts {Describe(next)}, not {Describe(current)}.")];
        }

        return Breaks(current, next).Select(Break).Concat(Notes(current, next).Select(Note));
    }

    private static IEnumerable<string> Breaks(ModelOutput current, ModelOutput next)
    {
        if (!current.Probabilities.IsEmpty && next.Probabilities.IsEmpty)
        {
            yield return "It gives no probabilities.";
        }
        else if (!current.Probabilities.IsEmpty && !current.Labels.SequenceEqual(next.Labels))
        {
            yield return $"Its classes are in the order {UserText.List(next.Labels)}, so probabilities that are " +
                "read by position would be swapped.";
        }

        if (current.Score is not null && next.Score is null)
        {
            yield return "It gives no anomaly score.";
        }
    }

    private static IEnumerable<string> Breaks(MlflowReply before, MlflowReply after)
    {
        if (!before.Results.IsEmpty && (before.Layout != after.Layout || !before.Results.SequenceEqual(after.Results)))
        {
            yield return $"On /invocations it answers with {Describe(after)}, not {Describe(before)}.";
        }
    }

    private static IEnumerable<string> Notes(ModelOutput current, ModelOutput next)
    {
        if (current.Target != next.Target && current.Target is not "" && next.Target is not "")
        {
            yield return $"Its target is {UserText.Quote(next.Target)}, not {UserText.Quote(current.Target)}.";
        }

        if (DescribeDecision(current) != DescribeDecision(next))
        {
            yield return $"It predicts {DescribeDecision(next)}, not {DescribeDecision(current)}.";
        }
    }

    private static string Describe(ModelOutputs outputs) =>
        outputs.AreSeveral ? $"the outputs {UserText.List(outputs.Names)}" : "one output";

    private static string Describe(ModelOutput output) =>
        output.IsClassifier ? $"the classes {UserText.List(output.Labels)}" : "a number";

    private static string DescribeDecision(ModelOutput output) => output.Threshold is { } threshold
        ? $"{UserText.Quote(output.Labels[output.PositiveClass])} from a probability of {CellText.Format(threshold)}"
        : "the most probable class";

    private static string Describe(MlflowReply reply) => reply switch
    {
        { Results: [] } => "an error",
        { Layout: ReplyLayout.List, Results: [var result] } => Describe(result),
        _ => $"the outputs {UserText.List([.. reply.Results.Select(each => each.Name)])} ({reply.Layout})",
    };

    private static string Describe(Result result) => result.Kind switch
    {
        ResultKind.Prediction => "the prediction",
        ResultKind.LabelText => "the label as text",
        ResultKind.ClassIndex => "the index of the class",
        ResultKind.Probability => $"the probability of class {result.Class}",
        ResultKind.Probabilities => "a list of probabilities",
        _ => "the probabilities by label",
    };
}
