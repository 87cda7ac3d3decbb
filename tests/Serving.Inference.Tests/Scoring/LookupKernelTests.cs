using Serving.Inference.Columns;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using Serving.Inference.Tests.Engines;

namespace Serving.Inference.Tests.Scoring;

public sealed class LookupKernelTests
{
    [Fact]
    public void KeysGapsAndOtherValuesGiveThePlainEvaluatorsBits()
    {
        var builder = new ModelBuilder();
        var input = builder.AddInput(new("x"));
        var step = new LookupStep([input], [0, 1, 4], [7, 8, 9]) { Otherwise = 1, WhenMissing = 2 };
        var model = builder.Build(ModelOutput.Regression(builder.Add(step)[0]));
        double[] values = [0, 1, 2, 4, 5, Math.BitDecrement(4), .. RandomEnsemble.SpecialValues];
        using var batch = new Batch(model.Schema);
        batch.AddRows(values.Length);
        batch.SetNumbers(0, values);

        using var expected = PlainEvaluator.Score(model, batch);
        using var actual = new Scorer(model).Score(batch);

        Assert.True(LookupKernel.Handles(step));
        SameBits.Require(expected, actual);
    }
}
