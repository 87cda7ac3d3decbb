using System.Collections.Immutable;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Steps;

namespace Serving.Formats.XGBoost;

/// <summary>How an objective turns the base score into a margin, and margins into a prediction.</summary>
internal sealed class XGBoostObjective(Booster booster)
{
    private enum Kind
    {
        Unknown,
        Identity,
        Exponential,
        Logistic,
        Hinge,
        Softmax,
    }

    public bool IsKnown => Function != Kind.Unknown;

    public bool IsMulticlass => Function == Kind.Softmax;

    private Kind Function => booster.Objective switch
    {
        "reg:squarederror" or "reg:linear" or "reg:squaredlogerror" or "reg:pseudohubererror" or "reg:absoluteerror"
            or "reg:quantileerror" or "reg:expectileerror" or "binary:logitraw"
            or "rank:pairwise" or "rank:ndcg" or "rank:map" => Kind.Identity,
        "count:poisson" or "reg:gamma" or "reg:tweedie" or "survival:cox" or "survival:aft" => Kind.Exponential,
        "reg:logistic" or "binary:logistic" => Kind.Logistic,
        "binary:hinge" => Kind.Hinge,
        "multi:softmax" or "multi:softprob" => Kind.Softmax,
        _ => Kind.Unknown,
    };

    public ImmutableArray<double> BaseMargins()
    {
        var scores = booster.BaseScores;
        Damage.Unless(scores.Length == 1 || scores.Length == booster.OutputCount, "base_score has the wrong length.");
        ImmutableArray<double> margins =
            [.. Enumerable.Range(0, booster.OutputCount).Select(output => ToMargin(scores[output % scores.Length]))];
        Damage.Unless(margins.All(double.IsFinite), "base_score is outside the objective's range.");
        return margins;
    }

    public ModelOutput AddOutput(ModelBuilder builder, ImmutableArray<int> margins, ScikitLearnSettings settings)
    {
        var labels = settings.Classes.Length == Math.Max(2, margins.Length)
            ? settings.Classes
            : ClassIndices.Labels(Math.Max(2, margins.Length));
        switch (Function)
        {
            case Kind.Softmax:
                return ModelOutput.Classification(labels, builder.Add(new LinkStep(Link.Softmax, margins)));
            case Kind.Hinge:
                var isPositive = builder.Apply(Operation.Less, builder.Constant(0), margins[0]);
                return ModelOutput.Classification(labels, []) with { Prediction = isPositive };
            case Kind.Logistic:
                var probability = builder.Add(new LinkStep(Link.Logistic, margins))[0];
                return settings.IsClassifier ?? booster.Objective == "binary:logistic"
                    ? ModelOutput.Classification(labels, builder.WithComplement(probability))
                    : ModelOutput.Regression(probability);
            case Kind.Exponential:
                return ModelOutput.Regression(builder.Apply(Operation.Exp, margins[0]));
            default:
                return ModelOutput.Regression(margins[0]);
        }
    }

    /// <summary>What Booster.predict gives.</summary>
    public MlflowReply BoosterReply(ModelOutput output) => booster.Objective switch
    {
        _ when !output.IsClassifier => MlflowReply.Default,
        "multi:softprob" => MlflowReply.Of(ResultKind.Probabilities),
        "multi:softmax" or "binary:hinge" => MlflowReply.Of(ResultKind.ClassIndex),
        _ => MlflowReply.Of(ResultKind.Probability, classIndex: 1),
    };

    // In floats, as XGBoost does it. Before 1.0 the file held the margin itself, and until 1.3 logitraw's base
    // score was a probability.
    private double ToMargin(float score)
    {
        const float closestToCertain = 1e-6f;
        var isOldLogitRaw = booster.Objective == "binary:logitraw" && booster.Version < new Version(1, 3);
        return (isOldLogitRaw ? Kind.Logistic : Function) switch
        {
            _ when booster.Version.Major == 0 => score,
            Kind.Logistic when score is >= 0 and <= 1 =>
                -MathF.Log((1 / Math.Clamp(score, closestToCertain, 1 - closestToCertain)) - 1),
            Kind.Logistic => double.NaN,
            Kind.Exponential => MathF.Log(score),
            _ => score,
        };
    }
}
