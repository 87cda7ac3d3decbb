using System.Collections.Immutable;
using System.Globalization;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.LightGbm;

internal static class LightGbmImporter
{
    private const string Name = "LightGBM";

    private enum Kind
    {
        Unknown,
        Identity,
        Exponential,
        Logistic,
        SoftPlus,
        Binary,
        Softmax,
        OneAgainstAll,
    }

    /// <param name="rounds">How many rounds score, if not all.</param>
    public static ImportedModel Import(byte[] content, ImportContext context, int? rounds = null) =>
        Damage.Guard(Name, () => Import(new LightGbmText(content).FirstRounds(rounds), context));

    private static ImportedModel Import(LightGbmText text, ImportContext context)
    {
        var outputs = text.Header.Integer("num_tree_per_iteration");
        Damage.Unless(
            outputs > 0 && text.Trees.Count > 0 && text.Trees.Count % outputs == 0,
            "Its trees do not make whole rounds.");
        string[] objective = text.Header.Words("objective") is { Length: > 0 } words ? words : ["custom"];
        RequireSupported(text, objective[0], outputs);

        var inputs = new LightGbmInputs(text, context);
        var builder = new ModelBuilder { IsPositional = inputs.IsPositional, UnderscoresMatchSpaces = true };
        var scores = new LightGbmTrees(builder, [.. inputs.Fields.Select(builder.AddInput)]).Add(text.Trees, outputs);
        if (IsForest(text))
        {
            var rounds = builder.Constant(text.Trees.Count / outputs);
            scores = [.. scores.Select(score => builder.Apply(Operation.Divide, score, rounds))];
        }

        string[] custom = objective[0] == "custom" ? ["The objective is custom, so predictions are raw scores."] : [];
        return new ImportedModel(builder.Build(AddOutputs(builder, scores, objective)), Name)
        {
            Notes = [.. inputs.Notes, .. custom],
            Warnings = [.. inputs.Warnings],
            ComparesDoubles = true,
            OpenFlags = [ImportFlag.Floats],
            OtherCategoryColumns = [.. inputs.OtherOwners],
            Reply = KindOf(objective[0]) switch
            {
                Kind.Binary => MlflowReply.Of(ResultKind.Probability, classIndex: 1),
                Kind.Softmax or Kind.OneAgainstAll => MlflowReply.Of(ResultKind.Probabilities),
                _ => MlflowReply.Default,
            },
        };
    }

    private static bool IsForest(LightGbmText text) => text.Header.ContainsKey("average_output");

    private static Kind KindOf(string objective) => objective switch
    {
        "regression" or "regression_l1" or "huber" or "fair" or "quantile" or "mape"
            or "lambdarank" or "rank_xendcg" or "custom" => Kind.Identity,
        "poisson" or "gamma" or "tweedie" => Kind.Exponential,
        "cross_entropy" or "xentropy" => Kind.Logistic,
        "cross_entropy_lambda" or "xentlambda" => Kind.SoftPlus,
        "binary" => Kind.Binary,
        "multiclass" => Kind.Softmax,
        "multiclassova" => Kind.OneAgainstAll,
        _ => Kind.Unknown,
    };

    private static void RequireSupported(LightGbmText text, string objective, int outputs)
    {
        var refusals = new Refusals(Name);
        var kind = KindOf(objective);
        var fitsOutputs = objective == "custom" || kind is Kind.Softmax or Kind.OneAgainstAll == outputs > 1;
        if (kind == Kind.Unknown || !fitsOutputs)
        {
            refusals.Add($"the objective {UserText.Quote(objective)} with {UserText.Count(outputs, "output")}");
        }

        var version = text.Header.GetValueOrDefault("version", "v1");
        if (version is not ("v2" or "v3" or "v4"))
        {
            refusals.Add($"the file version {UserText.Quote(version)}");
        }

        // Some releases that wrote v2 applied the link to a forest's leaves, and others to their mean.
        if (version == "v2" && IsForest(text) && kind != Kind.Identity)
        {
            refusals.Add($"a random forest with the objective {objective} in the v2 format");
        }

        refusals.ThrowIfAny("Train it with LightGBM 2.3 to 4, and save it again.");
    }

    // The raw scores of a custom objective are outputs of their own, since nothing says what they mean.
    private static ModelOutputs AddOutputs(ModelBuilder builder, ImmutableArray<int> scores, string[] objective)
    {
        ModelOutputs Classes(ImmutableArray<int> probabilities) =>
            new(ModelOutput.Classification(ClassIndices.Labels(probabilities.Length), probabilities));
        return KindOf(objective[0]) switch
        {
            Kind.Softmax => Classes(builder.Add(new LinkStep(Link.Softmax, scores))),
            Kind.OneAgainstAll => Classes(AddSigmoid(builder, scores, objective)),
            Kind.Binary => Classes(builder.WithComplement(AddSigmoid(builder, scores, objective)[0])),
            _ => new(scores.Select(score => ModelOutput.Regression(AddValue(builder, score, objective)))),
        };
    }

    private static int AddValue(ModelBuilder builder, int score, string[] objective) => KindOf(objective[0]) switch
    {
        Kind.Exponential => builder.Apply(Operation.Exp, score),
        Kind.Logistic => builder.Add(new LinkStep(Link.Logistic, [score]))[0],
        Kind.SoftPlus => builder.Apply(
            Operation.Log, builder.Apply(Operation.Add, builder.Constant(1), builder.Apply(Operation.Exp, score))),
        _ when objective.Contains("sqrt") =>
            builder.Apply(Operation.Multiply, builder.Apply(Operation.Abs, score), score),
        _ => score,
    };

    private static ImmutableArray<int> AddSigmoid(ModelBuilder builder, ImmutableArray<int> scores, string[] objective)
    {
        const string key = "sigmoid:";
        var setting = objective.FirstOrDefault(word => word.StartsWith(key, StringComparison.Ordinal));
        Damage.Unless(setting is not null, "Its objective has no sigmoid.");
        var slope = builder.Constant(double.Parse(setting[key.Length..], CultureInfo.InvariantCulture));
        return builder.Add(
            new LinkStep(Link.Logistic, [.. scores.Select(score => builder.Apply(Operation.Multiply, slope, score))]));
    }
}
