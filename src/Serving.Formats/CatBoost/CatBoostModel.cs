using System.Collections.Immutable;
using System.Globalization;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.CatBoost;

/// <summary>What a model's steps give.</summary>
/// <param name="Outputs">Those of <c>predict</c> and <c>predict_proba</c>.</param>
/// <param name="RawScores">The columns of <c>RawFormulaVal</c>.</param>
internal sealed record CatBoostResults(ImmutableArray<ModelOutput> Outputs, ImmutableArray<int> RawScores);

/// <summary>
/// A .cbm file that can add its steps to a model, alone or inside a pipeline. Its members throw
/// <see cref="InvalidModelException"/> for a file that is damaged or cannot be represented.
/// </summary>
internal sealed class CatBoostModel
{
    private const double DefaultThreshold = 0.5;

    private readonly CatBoostFile file;
    private readonly KnownHashes knownHashes;
    private readonly bool hasLabels;

    private CatBoostModel(CatBoostFile file)
    {
        this.file = file;
        knownHashes = new KnownHashes(file);
        Features = [.. file.Numbers.Concat(file.Categories).OrderBy(feature => feature.Position)];
        Damage.Unless(
            Features.DistinctBy(feature => feature.Position).Count() == Features.Length
            && Features.All(feature => feature.Position >= 0),
            "Its features' positions are impossible.");
        Loss = CatBoostLoss.Read(file);
        var labels = ClassLabels.Read(file);
        hasLabels = labels is not null;
        Labels = labels ?? ClassLabels.Numbered(Math.Max(2, file.Trees.Dimension));

        // CatBoost passes over a threshold that is no number.
        var stored = file.Metadata.GetValueOrDefault("binclass_probability_threshold");
        Threshold = double.TryParse(stored, CultureInfo.InvariantCulture, out var threshold) ? threshold : null;
    }

    /// <summary>In training's order. After <c>drop_unused_features</c>, their positions have gaps.</summary>
    public ImmutableArray<CatBoostFeature> Features { get; }

    public CatBoostLoss Loss { get; }

    /// <summary>Its classes. Under a loss with several labels, these name the outputs instead.</summary>
    public ClassLabels Labels { get; }

    /// <summary>The probability above which the second of two classes is predicted, if the file sets one.</summary>
    public double? Threshold { get; }

    /// <summary>The class that is made for its loss.</summary>
    public CatBoostClass UsualClass => Loss.UsualClass(hasLabels);

    public static CatBoostModel Read(ReadOnlyMemory<byte> content) =>
        Damage.Guard(CatBoostFile.Name, () => new CatBoostModel(new CatBoostFile(content)));

    /// <summary>The input for a feature that callers send as it is. A category's column then holds its hash.</summary>
    public InputField InputFor(CatBoostFeature feature) => feature.IsCategorical
        ? InputField.Hashed(feature.Name, knownHashes.Of(feature))
        : new InputField(feature.Name) { AcceptsBooleans = true };

    /// <param name="columnOf">A feature's column of numbers, or of hashes from <see cref="CategoryHashes.Of"/>.</param>
    /// <param name="inputOf">The input to blame for a missing category, if not the one with the feature's name.</param>
    public CatBoostResults AddTo(
        ModelBuilder builder,
        CatBoostClass kind,
        Func<CatBoostFeature, int> columnOf,
        Func<CatBoostFeature, string?>? inputOf = null) => Damage.Guard(CatBoostFile.Name, () =>
    {
        var columns = Features.ToDictionary(feature => feature.Position, columnOf);
        foreach (var feature in file.Categories)
        {
            builder.Add(new CheckStep(
                [builder.Apply(Operation.IsMissing, columns[feature.Position])],
                inputOf is null ? feature.Name : inputOf(feature),
                "CatBoost takes no missing category; send the text that stood for one in training"));
        }

        var scores = ByClass(builder, new RawScores(file, builder, feature => columns[feature.Position]).Add());
        RequireSupported(kind, scores.Length);
        var outputs = kind switch
        {
            CatBoostClass.Classifier => Classify(builder, scores),
            CatBoostClass.Regressor => Regress(builder, scores).Select(ModelOutput.Regression),
            _ => scores.Select(ModelOutput.Regression),
        };
        return new CatBoostResults([.. outputs], scores);
    });

    private void RequireSupported(CatBoostClass kind, int scoreCount)
    {
        if (kind != CatBoostClass.Plain)
        {
            Loss.RequireKnown();
        }

        if (kind != CatBoostClass.Classifier && scoreCount > file.Trees.Dimension)
        {
            var refusals = new Refusals(CatBoostFile.Name);
            refusals.Add("raw scores for classes that training did not have, which are minus infinity");
            refusals.ThrowIfAny("Save it as a classifier: catboost.to_classifier(model).");
        }
    }

    private ImmutableArray<int> ByClass(ModelBuilder builder, ImmutableArray<int> scores)
    {
        if (scores.Length == 1 || Loss.HasSeveralLabels)
        {
            return scores;
        }

        Damage.Unless(Labels.ClassOfScore.Length == scores.Length, "It has another number of classes than of scores.");
        var byClass = Labels.ClassOfScore.Zip(scores).ToDictionary();
        Damage.Unless(byClass.Keys.All(index => (uint)index < Labels.Names.Length), "A score has no class.");
        var impossible = builder.Constant(double.NegativeInfinity);
        return [.. Labels.Names.Select((_, index) => byClass.GetValueOrDefault(index, impossible))];
    }

    private ImmutableArray<int> Regress(ModelBuilder builder, ImmutableArray<int> scores) =>
        Loss.HasLogLink ? [builder.Apply(Operation.Exp, scores[0])]
        : Loss.HasVariance
            ? [scores[0], builder.Apply(Operation.Exp, builder.Apply(Operation.Add, scores[1], scores[1]))]
            : scores;

    private IEnumerable<ModelOutput> Classify(ModelBuilder builder, ImmutableArray<int> scores)
    {
        if (Loss.HasSeveralLabels)
        {
            var isNamed = Labels.Type == CellType.Text && Labels.Names.Length == scores.Length;
            return scores.Select((score, index) =>
                OfTwo(builder, score, ClassIndices.Labels(2)) with { Target = isNamed ? Labels.Names[index] : "" });
        }

        var link = Loss.IsOneVersusAll ? Link.Logistic : Link.Softmax;
        return scores is [var only]
            ? [OfTwo(builder, only, Labels.Names)]
            : [ModelOutput.Classification(Labels.Names, builder.Add(new LinkStep(link, scores)))];
    }

    // CatBoost compares the raw score with the threshold's logit, and a tie goes to the first class.
    private ModelOutput OfTwo(ModelBuilder builder, int score, IEnumerable<string> labels)
    {
        var logit = -Math.Log((1 / (Threshold ?? DefaultThreshold)) - 1);
        var probabilities = builder.WithComplement(builder.Add(new LinkStep(Link.Logistic, [score]))[0]);
        return ModelOutput.Classification(labels, probabilities) with
        {
            Prediction = builder.Apply(Operation.Less, builder.Constant(logit), score),
        };
    }
}
