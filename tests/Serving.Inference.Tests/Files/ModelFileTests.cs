using Google.Protobuf;
using Serving.Inference.Files;
using Serving.Inference.Scoring;

namespace Serving.Inference.Tests.Files;

public sealed class ModelFileTests
{
    private static readonly Model Original = EveryStepModel.Build();
    private static readonly byte[] File = ModelFile.Write(Original);
    private static readonly ByteString Content = ModelMessages.ToMessage(Original).ToByteString();

    [Fact]
    public void AModelComesBackWhole()
    {
        var loaded = ModelFile.Read(File);

        Assert.Equivalent(Original.Schema.Fields.ToArray(), loaded.Schema.Fields.ToArray(), strict: true);
        Assert.Equal(("buys", 0.4, 1), (loaded.Output.Target, loaded.Output.Threshold, loaded.Output.PositiveClass));
        Assert.Equal(File, ModelFile.Write(loaded));
        using var originalRows = EveryStepModel.Rows(Original, 200);
        using var loadedRows = EveryStepModel.Rows(loaded, 200);
        using var expected = PlainEvaluator.Score(Original, originalRows);
        using var actual = PlainEvaluator.Score(loaded, loadedRows);
        SameBits.Require(expected, actual);
    }

    [Fact]
    public void AFileCutOffAnywhereIsRefused()
    {
        for (var length = 0; length < File.Length; length++)
        {
            var error = Assert.Throws<InvalidModelException>(() => ModelFile.Read(File.AsSpan(0, length)));
            Assert.Contains(length == 0 ? "empty" : "damaged", error.Message);
        }
    }

    [Fact]
    public void AFlippedBitAnywhereIsRefused()
    {
        for (var bit = 0; bit < File.Length * 8; bit += 3)
        {
            var damaged = File.ToArray();
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Throws<InvalidModelException>(() => ModelFile.Read(damaged));
        }
    }

    [Fact]
    public void ANewerFormatAsksForAnUpgrade() => Assert.Contains(
        "Upgrade",
        Assert.Throws<InvalidModelException>(() => ModelFile.Read(ModelFile.Seal(Content, FormatVersions.Newest + 1)))
            .Message);

    [Fact]
    public void OnlyAModelThatNeedsTheSecondFormatIsWrittenInIt()
    {
        var builder = new ModelBuilder();
        var value = ModelOutput.Regression(builder.AddInput(new("x")));
        var quantile = ModelOutput.Regression(builder.Apply(Inference.Steps.Operation.NormalQuantile, 0));
        uint VersionOf(params ModelOutput[] outputs) => Inference.Files.Stored.Envelope.Parser
            .ParseFrom(ModelFile.Write(builder.Build(new ModelOutputs(outputs)))).FormatVersion;

        Assert.Equal(1u, VersionOf(value));
        Assert.Equal([2u, 2u, 2u], [VersionOf(value, value), VersionOf(value with { Score = 0 }), VersionOf(quantile)]);
    }
}
