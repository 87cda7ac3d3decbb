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

    private bool SortsOutputs => booster.Objective == "reg:quantileerror" && booster.Version >= new Version(3, 4);

    private bool AccumulatesOutputs => booster.Objective == "reg:expectileerror";

    public ImmutableArray<double> BaseMargins()
    {
        var scores = booster.BaseScores;
        Damage.Unless(scores.Length == 1 || scores.Length == booster.OutputCount, "base_score has the wrong length.");
        float ScoreOf(int output) => scores[output % scores.Length];
        ImmutableArray<double> margins =
        [
            .. Enumerable.Range(0, booster.OutputCount).Select(output => AccumulatesOutputs && output > 0
                ? OrderedOutputs.MarginOfGap(ScoreOf(output) - ScoreOf(output - 1))
                : ToMargin(ScoreOf(output))),
        ];
        Damage.Unless(margins.All(double.IsFinite), "base_score is outside the objective's range.");
        return margins;
    }

    /// <summary>One output for all the classes, or else one for each margin.</summary>
    public ModelOutputs AddOutputs(
        ModelBuilder builder, ImmutableArray<int> margins, ScikitLearnSettings settings, PythonClass? loadedAs)
    {
        var classCount = IsMulticlass ? margins.Length : 2;
        var labels = settings.Classes.Length == classCount ? settings.Classes : ClassIndices.Labels(classCount);
        if (IsMulticlass)
        {
            return new(ModelOutput.Classification(labels, builder.Add(new LinkStep(Link.Softmax, margins))));
        }

        var values = SortsOutputs ? OrderedOutputs.Sort(builder, margins)
            : AccumulatesOutputs ? OrderedOutputs.Accumulate(builder, margins)
            : [.. margins.Select(margin => AddLink(builder, margin))];
        var isClassifier = GivesClasses(settings, loadedAs);
        return new(values.Select(value =>
            isClassifier ? AddClasses(builder, value, labels) : ModelOutput.Regression(value)));
    }

    /// <summary>What Booster.predict gives.</summary>
    public MlflowReply BoosterReply(ModelOutput output) => booster.Objective switch
    {
        _ when !output.IsClassifier => MlflowReply.Default,
        "multi:softprob" => MlflowReply.Of(ResultKind.Probabilities),
        "multi:softmax" or "binary:hinge" => MlflowReply.Of(ResultKind.ClassIndex),
        _ => MlflowReply.Of(ResultKind.Probability, classIndex: 1),
    };

    // A pickled booster does not say which class holds it.
    private bool GivesClasses(ScikitLearnSettings settings, PythonClass? loadedAs) => loadedAs switch
    {
        PythonClass.Classifier => true,
        PythonClass.Regressor => false,
        _ => Function == Kind.Hinge
            || (Function == Kind.Logistic && (settings.IsClassifier ?? booster.Objective == "binary:logistic")),
    };

    private int AddLink(ModelBuilder builder, int margin) => Function switch
    {
        Kind.Hinge => builder.Apply(Operation.Less, builder.Constant(0), margin),
        Kind.Logistic => builder.Add(new LinkStep(Link.Logistic, [margin]))[0],
        Kind.Exponential => builder.Apply(Operation.Exp, margin),
        _ => margin,
    };

    // XGBClassifier compares whatever its objective gives with a half, even a raw margin.
    private ModelOutput AddClasses(ModelBuilder builder, int value, string[] labels) => Function == Kind.Logistic
        ? ModelOutput.Classification(labels, builder.WithComplement(value))
        : ModelOutput.Classification(labels, []) with
        {
            Prediction = Function == Kind.Hinge ? value : builder.Apply(Operation.Less, builder.Constant(0.5), value),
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
