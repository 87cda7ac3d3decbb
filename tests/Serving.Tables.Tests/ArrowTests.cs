using Apache.Arrow;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Tables.Tests.Parquet;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class ArrowTests
{
    /// <summary>Takes columns of the samples, some as another type than they have.</summary>
    internal static readonly Model Model = ModelOf(
        new InputField("int64"),
        new InputField("float32"),
        new InputField("decimal38"),
        new InputField("boolean", InputType.Boolean),
        new InputField("required_boolean") { AcceptsBooleans = true },
        new InputField("required_steps", InputType.Category) { Categories = ["0", "14", "21"] },
        new InputField("few_texts", InputType.Category) { Categories = ["", "Köln", "007", "NA"] });

    [Fact]
    public void ARequestAndAFileGiveTheValuesOfParquet()
    {
        using var expected = ReadAsFile(WrittenFileTests.SamplesOf("parquet")[0]);
        Assert.Equal(40, expected.RowCount);
        Assert.All(WrittenFileTests.SamplesOf("arrow"), content =>
        {
            using Batch request = ReadAsRequest(content), file = ReadAsFile(content);
            Assert.Equal(CellsOf(expected), CellsOf(request));
            Assert.Equal(CellsOf(expected), CellsOf(file));
            Assert.Equal(expected.Warnings, request.Warnings);
        });
    }

    [Fact]
    public void AStreamThatIsCutAnywhereIsRefusedOrWarnedOf()
    {
        var whole = WrittenFileTests.SamplesOf("arrow")[^1];
        for (var length = sizeof(long); length < whole.Length; length += sizeof(int))
        {
            var fault = Record.Exception(() =>
            {
                using var batch = ReadAsRequest(whole[..length]);
                Assert.Contains(batch.Warnings, warning => warning.Contains("no end marker"));
            });
            Assert.True(fault is null or InvalidInputException, $"{length}: {fault}");
        }
    }

    [Fact]
    public void ASecondStreamIsNotDroppedInSilence()
    {
        var one = WrittenFileTests.SamplesOf("arrow")[^1];
        AssertRefused(() => ReadAsRequest([.. one, .. one]), "More follows its end");
    }

    [Fact]
    public void RowsOverTheLimitAreRefused() =>
        AssertRefused(() => ReadAsRequest(WrittenFileTests.SamplesOf("arrow")[0], 39), "SERVING_MAX_REQUEST_ROWS");

    [Fact]
    public void TypesThatNestDeeplyAreRefusedBeforeTheLibraryRecurses()
    {
        var type = Enumerable.Range(0, 100).Aggregate((IArrowType)Int32Type.Default, (item, _) => new ListType(item));
        AssertRefused(() => TableFile.Read(Stream(type, values: null), new()), "nested too deeply");
    }

    [Fact]
    public void RowsThatTakeNoBytesAreBounded() => AssertRefused(
        () => TableFile.Read(Stream(NullType.Default, new NullArray(int.MaxValue)), new()), "more rows than it could");

    [Fact]
    public void WhatABodyUnpacksToIsBounded()
    {
        var zeros = new DoubleArray.Builder().AppendRange(new double[100_000]).Build();
        using var batch = new Batch(ModelOf(new InputField("x")).Schema);
        using var body = new MemoryStream(Stream(DoubleType.Default, zeros));
        AssertRefused(
            () => BinaryBatchReader.ReadAll(body, batch, new() { MaxBytes = 500_000 }, int.MaxValue), "unpacks to");
    }

    private static byte[] Stream(IArrowType type, IArrowArray? values)
    {
        var schema = new Schema([new Field("x", type, nullable: true)], metadata: null);
        var options = new IpcOptions
        {
            CompressionCodec = CompressionCodecType.Zstd,
            CompressionCodecFactory = new CompressionCodecFactory(),
        };
        using var bytes = new MemoryStream();
        using var writer = new ArrowStreamWriter(bytes, schema, leaveOpen: true, options);
        writer.WriteStart();
        if (values is not null)
        {
            writer.WriteRecordBatch(new RecordBatch(schema, [values], values.Length));
        }

        writer.WriteEnd();
        return bytes.ToArray();
    }

    private static double[][] CellsOf(Batch batch) =>
        [.. batch.Schema.Fields.Select((_, field) => batch.Column(field).ToArray())];

    private static Batch ReadAsRequest(byte[] content, int maxRows = 100)
    {
        var batch = new Batch(Model.Schema);
        BinaryBatchReader.ReadAll(new MemoryStream(content), batch, new(), maxRows);
        return batch;
    }

    private static Batch ReadAsFile(byte[] content)
    {
        var batch = new Batch(Model.Schema);
        using var reader = BatchReader.Open(new MemoryStream(content), Model.Schema, new());
        reader.Read(batch, 100);
        return batch;
    }
}
