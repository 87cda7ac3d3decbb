using System.Text;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Json;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

/// <summary>A value finds its category, and a column its input, in every format.</summary>
public sealed class SpellingTests : IDisposable
{
    private static readonly Model Coupons =
        ModelOf(Size, new InputField("coupon", InputType.Category) { Categories = ["A", ""] });

    private static readonly Model Renamed = new(
        new InputSchema([new("sepal_length__cm_"), new("_2nd")]) { UnderscoresMatchSpaces = true },
        [],
        ModelOutput.Regression(0));

    private readonly DataFolder data = new();

    public void Dispose() => data.Dispose();

    [Theory]
    [InlineData("rows.jsonl")]
    [InlineData("rows.parquet")]
    public void OnlyNullIsMissingInAFormatThatHasOne(string name)
    {
        var path = data.Save("""[{"size":1,"coupon":""},{"size":2,"coupon":null},{"size":3,"coupon":"A"}]""", name);
        using var reader = BatchReader.Open(path, Coupons.Schema, new());
        using var batch = new Inference.Columns.Batch(Coupons.Schema);
        reader.Read(batch, 2);
        Assert.Equal([1, double.NaN], batch.Column(1).ToArray());
        Assert.Empty(batch.Warnings);
    }

    [Fact]
    public void ACsvCannotTellAndSaysSo() =>
        Assert.Contains("also knows the empty text", ReadCsv(Coupons, "size,coupon\n1,\n").Warnings);

    [Theory]
    [InlineData("rows.csv")]
    [InlineData("rows.jsonl")]
    [InlineData("rows.parquet")]
    public void CodesTooLongForADoubleStayApartInTraining(string name)
    {
        var path = data.Save("code,y\n" + Lines(60, row => $"1234567890123456{7 + (row % 3)},{row}"), name);
        var table = TableFile.Read(path);
        Assert.Equal(["12345678901234567", "12345678901234568", "12345678901234569"], table.Columns[0].Categories);
        Assert.Contains("too many digits", Assert.Single(table.Warnings));
        Assert.StartsWith("12345678901234567|0/12345678901234568|1/", DataFolder.Score(path, ModelOf(table)));
    }

    [Fact]
    public void ARareHugeAmountIsStillANumber()
    {
        var table = ReadTable("amount\n12345678901234567\n" + Lines(99, row => $"{row}"));
        Assert.Equal(InputType.Number, table.Columns[0].Type);
    }

    [Theory]
    [InlineData("""{"sepal length (cm)":1,"2nd":2}""")]
    [InlineData("""{"sepal length (cm)":"no","sepal_length__cm_":1,"2nd":2}""")]
    [InlineData("""{"inputs":{"sepal length (cm)":[1],"2nd":[2]}}""")]
    [InlineData("""{"dataframe_split":{"columns":["_2nd","2nd","sepal length (cm)"],"data":[[2,"no",1]]}}""")]
    public void AKeyBindsToTheNameThatAConverterMadeOfItUnlessOneIsExact(string json) =>
        Assert.Equal("1|2", Fill(Renamed, batch => JsonBatchReader.Read(Encoding.UTF8.GetBytes(json), batch)).Rows);

    [Fact]
    public void AColumnBindsSoOnlyIfItAloneFits()
    {
        Assert.Equal("1|2", ReadCsv(Renamed, "2nd,sepal length (cm)\n2,1").Rows);
        AssertRefused(
            () => ReadCsv(Renamed, "2nd,sepal length (cm),sepal length [cm]\n2,1,3"),
            "'sepal length (cm)' and 'sepal length [cm]' both fit");
    }
}
