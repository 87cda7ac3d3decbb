using System.Collections.Immutable;
using System.Diagnostics;
using Serving.Inference.Compatibility;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Inference.Trees;
using StepKind = Serving.Inference.Files.Stored.Step.KindOneofCase;

namespace Serving.Inference.Files;

/// <summary>Converts a model to and from its protobuf messages. The model's constructor validates them.</summary>
internal static class ModelMessages
{
    public static Stored.Model ToMessage(Model model) => new()
    {
        Inputs = { model.Schema.Fields.Select(ToMessage) },
        Positional = model.Schema.IsPositional,
        UnderscoresMatchSpaces = model.Schema.UnderscoresMatchSpaces,
        Steps = { model.Steps.Select(ToMessage) },
        Output = ToMessage(model.Output),
        FurtherOutputs = { model.Outputs.Skip(1).Select(ToMessage) },
        Reference = model.Reference is { } reference ? ReferenceMessages.ToMessage(reference) : null,
    };

    public static Model FromMessage(Stored.Model message) => new(
        ToSchema(message.Inputs, message.Positional, message.UnderscoresMatchSpaces),
        message.Steps.Select(FromMessage),
        ToOutputs(message.Output, message.FurtherOutputs),
        message.Reference is { } reference ? ReferenceMessages.FromMessage(reference) : null);

    public static Signature FromMessage(Stored.Signature message) => new(
        ToSchema(message.Inputs, message.Positional, message.UnderscoresMatchSpaces),
        ToOutputs(message.Output, message.FurtherOutputs));

    private static ModelOutputs ToOutputs(Stored.Output? first, IEnumerable<Stored.Output> further) =>
        new(further.Prepend(first ?? new Stored.Output()).Select(FromMessage));

    private static InputSchema ToSchema(IEnumerable<Stored.Input> inputs, bool positional, bool matchesSpaces) =>
        new(inputs.Select(FromMessage), positional) { UnderscoresMatchSpaces = matchesSpaces };

    private static Stored.Input ToMessage(InputField field) => new()
    {
        Name = field.Name,
        Type = (Stored.Input.Types.Type)field.Type,
        Categories = { field.Categories },
        Hashes = HashMessages.ToMessage(field.Hashes),
        UnseenCategories = (Stored.Input.Types.UnseenRule)field.UnseenCategories,
        MatchesLoosely = field.MatchesLoosely,
        AcceptsBooleans = field.AcceptsBooleans,
        Example = field.Example,
    };

    private static InputField FromMessage(Stored.Input message) => new(message.Name, (InputType)message.Type)
    {
        Categories = [.. message.Categories],
        Hashes = HashMessages.FromMessage(message.Hashes),
        UnseenCategories = (UnseenCategoryRule)message.UnseenCategories,
        MatchesLoosely = message.MatchesLoosely,
        AcceptsBooleans = message.AcceptsBooleans,
        Example = message.Example,
    };

    private static Stored.Output ToMessage(ModelOutput output)
    {
        var message = new Stored.Output
        {
            Target = output.Target,
            Labels = { output.Labels },
            Probabilities = { output.Probabilities },
            PositiveClass = output.PositiveClass,
            MlflowReply = output.MlflowReply == MlflowReply.Default ? null : ToMessage(output.MlflowReply),
        };
        if (output.Prediction is { } prediction)
        {
            message.Prediction = prediction;
        }

        if (output.Score is { } score)
        {
            message.Score = score;
        }

        if (output.Threshold is { } threshold)
        {
            message.Threshold = threshold;
        }

        return message;
    }

    private static ModelOutput FromMessage(Stored.Output message) => new()
    {
        Target = message.Target,
        Labels = [.. message.Labels],
        Probabilities = [.. message.Probabilities],
        Prediction = message.HasPrediction ? message.Prediction : null,
        Score = message.HasScore ? message.Score : null,
        PositiveClass = message.PositiveClass,
        Threshold = message.HasThreshold ? message.Threshold : null,
        MlflowReply = message.MlflowReply is { } reply ? FromMessage(reply) : MlflowReply.Default,
    };

    private static Stored.MlflowReply ToMessage(MlflowReply reply) => new()
    {
        Results = { reply.Results.Select(ToMessage) },
        Layout = (int)reply.Layout,
        Shortfall = reply.Shortfall,
    };

    private static MlflowReply FromMessage(Stored.MlflowReply message) =>
        new([.. message.Results.Select(FromMessage)], (ReplyLayout)message.Layout) { Shortfall = message.Shortfall };

    private static Stored.MlflowReply.Types.Result ToMessage(Result result) =>
        new() { Kind = (int)result.Kind, ClassIndex = result.Class, Name = result.Name, IsColumn = result.IsColumn };

    private static Result FromMessage(Stored.MlflowReply.Types.Result message) =>
        new((ResultKind)message.Kind, message.ClassIndex) { Name = message.Name, IsColumn = message.IsColumn };

    private static Stored.Step ToMessage(ModelStep step)
    {
        Stored.Step message = step switch
        {
            ConstantStep constant => new() { Constant = constant.Value },
            ExpressionStep expression => new() { Operation = (int)expression.Operation },
            OneHotStep oneHot => new() { OneHot = oneHot.Count },
            LookupStep lookup => new() { Lookup = ToMessage(lookup) },
            HashLookupStep lookup => new() { HashLookup = HashMessages.ToMessage(lookup) },
            LinearStep linear => new() { Linear = ToMessage(linear) },
            TreeEnsembleStep ensemble => new() { TreeEnsemble = TreeMessages.ToMessage(ensemble) },
            LinkStep link => new() { Link = (int)link.Link },
            MedianStep median => new() { Median = new() { Weights = { median.Weights } } },
            CheckStep check => new() { Check = ToMessage(check) },
            _ => throw new UnreachableException(),
        };
        message.Inputs.AddRange(step.Inputs);
        return message;
    }

    private static ModelStep FromMessage(Stored.Step message)
    {
        ImmutableArray<int> inputs = [.. message.Inputs];
        return message.KindCase switch
        {
            StepKind.Constant => new ConstantStep(message.Constant) { Inputs = inputs },
            StepKind.Operation => new ExpressionStep((Operation)message.Operation, inputs),
            StepKind.OneHot => new OneHotStep(inputs, message.OneHot),
            StepKind.Lookup => FromMessage(message.Lookup, inputs),
            StepKind.HashLookup => HashMessages.FromMessage(message.HashLookup, inputs),
            StepKind.Linear => new LinearStep(inputs, [.. message.Linear.Weights], [.. message.Linear.Intercepts]),
            StepKind.TreeEnsemble => TreeMessages.FromMessage(message.TreeEnsemble, inputs),
            StepKind.Link => new LinkStep((Link)message.Link, inputs),
            StepKind.Median => new MedianStep(inputs, [.. message.Median.Weights]),
            StepKind.Check => FromMessage(message.Check, inputs),
            _ => throw new InvalidModelException("The model has a kind of step that this release does not know."),
        };
    }

    private static Stored.Linear ToMessage(LinearStep linear) =>
        new() { Weights = { linear.Weights }, Intercepts = { linear.Intercepts } };

    private static Stored.Lookup ToMessage(LookupStep lookup) => new()
    {
        Keys = { lookup.Keys },
        Values = { lookup.Values },
        Otherwise = lookup.Otherwise,
        WhenMissing = lookup.WhenMissing,
    };

    private static LookupStep FromMessage(Stored.Lookup message, ImmutableArray<int> inputs) =>
        new(inputs, [.. message.Keys], [.. message.Values])
        {
            Otherwise = message.Otherwise,
            WhenMissing = message.WhenMissing,
        };

    private static Stored.Check ToMessage(CheckStep check) =>
        check.Field is null ? new() { Reason = check.Reason } : new() { Reason = check.Reason, Field = check.Field };

    private static CheckStep FromMessage(Stored.Check message, ImmutableArray<int> inputs) =>
        new(inputs, message.HasField ? message.Field : null, message.Reason);
}
