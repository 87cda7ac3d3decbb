using Google.Protobuf;
using Serving.Inference.Columns;
using Serving.Inference.Drift;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using Serving.Inference.Tests.Engines;
using Serving.Inference.Trees;

namespace Serving.Inference.Tests.Files;

/// <summary>The content is changed beneath the checksum, so only validation stands between it and an engine.</summary>
public sealed class ModelFileFuzzTests
{
    [Fact]
    public void AnyStepsAreRefusedOrScoreAsThePlainEvaluatorDoes() => Fuzz(400, EveryStepModel.Build());

    [Fact]
    public void AnyTreesAreRefusedOrScoreAsThePlainEvaluatorDoes() => Fuzz(
        250,
        new RandomEnsemble(Seed: 1, 3, Trees: 3, MostLeaves: 6, Outputs: 2, 5, Precision.Binary32).BuildModel(),
        new RandomEnsemble(Seed: 2, 2, Trees: 2, MostLeaves: 20, Outputs: 3, 140, Precision.Binary64).BuildModel(),
        new RandomEnsemble(Seed: 3, 4, Trees: 20, MostLeaves: 4, Outputs: 2, 0, Precision.Binary32).BuildModel());

    [Fact]
    public void AnyReferenceIsRefusedOrMeasuresDrift()
    {
        var builder = new ModelBuilder();
        var age = builder.AddInput(new InputField("age"));
        builder.AddInput(new InputField("member", InputType.Boolean));
        builder.AddInput(new InputField("city", InputType.Category) { Categories = ["Oslo", "Rome"] });
        var model = builder.Build(ModelOutput.Regression(age));
        Fuzz(200, model.With(Reference.Of(model, [[1, 2, 3], [0, 1, 1], [0, 1, double.NaN]], [1, 2, 3], [])));
    }

    [Fact]
    public void AnyHashesAreRefusedOrScoreAndMeasureDrift()
    {
        var builder = new ModelBuilder();
        var hash = CategoryHashes.Of("unseen");
        var city = builder.AddInput(InputField.Hashed("city", new([hash, 7], areAll: true)));
        var key = HashLookupStep.Combine(HashLookupStep.Combine(0, hash), 1);
        var values = builder.Add(new HashLookupStep([city, builder.AddInput(new("age"))], [key], [1, 2], [3, 4]));
        var model = builder.Build(ModelOutput.Regression(values[1]));
        Fuzz(200, model.With(Reference.Of(model, [[hash, 7, 8], [0, 1, 1]], [1, 2, 3], [])));
    }

    private static void ExplainOneRow(Model model)
    {
        var scorer = new Scorer(model, new ScorerOptions { MaxThreads = 1 });
        using var rows = EveryEngine.RowsOf(model.Schema, []);
        using var row = new Batch(model.Schema);
        row.AddRowFrom(rows, 1);
        using var predictions = scorer.Score(row);
        var error = Record.Exception(() => scorer.Explainer.Explain(row, predictions));
        Assert.True(error is null or InvalidInputException, error?.ToString());
    }

    private static void MeasureDrift(Model model)
    {
        using var rows = EveryEngine.RowsOf(model.Schema, []);
        using var predictions = PlainEvaluator.Score(model, rows);
        var window = new DriftWindow(model, TimeSpan.FromHours(1), TimeProvider.System);
        window.Add(rows, predictions);
        window.Report();
    }

    private static void Fuzz(int cases, params Model[] models) =>
        new Fuzzer(cases, ProtobufMutation.Apply).Run<InvalidModelException>(
            [.. models.Select(model => ModelMessages.ToMessage(model).ToByteArray())],
            content =>
            {
                var model = ModelFile.Read(ModelFile.Seal(ByteString.CopyFrom(content)));
                EveryEngine.RequirePlainEvaluatorsBits(model);
                ExplainOneRow(model);
                if (model.Reference is not null)
                {
                    MeasureDrift(model);
                }
            });
}
