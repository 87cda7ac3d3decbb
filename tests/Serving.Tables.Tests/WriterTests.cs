using System.Buffers;
using System.Text;
using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Scoring;
using Serving.Tables.Csv;
using Serving.Tables.Json;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class WriterTests
{
    [Fact]
    public void CsvHasOneRowForEachInputRowAtFullPrecision() => GermanCulture.Also(() => Assert.Equal(
        """
        id,prediction,probability(-1),probability(=yes),error
        a,-1,0.7,0.30000000000000004,
        b,,,,"Row 2, column 'size': 'x' is not a number; correct line 3."
        c,'=yes,0.25,0.75,

        """,
        Score(Classifier(), "size,id\n0.30000000000000004,a\nx,b\n0.75,c\n", withErrors: true, "ID")));

    [Fact]
    public void WithoutAnErrorColumnAFailedRowThrows() =>
        AssertRefused(() => Score(Regression(), "size\n1\n2\nx\n", withErrors: false), "Row 3", "'x'");

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-1+cmd", "'-1+cmd")]
    [InlineData("-inf", "'-inf")]
    [InlineData("-1.5e3", "-1.5e3")]
    [InlineData("+", "+")]
    [InlineData("007", "007")]
    [InlineData("a;=1", "\"a;=1\"")]
    [InlineData("\"=\"\"a\"\",\nb\"", "\"'=\"\"a\"\",\nb\"")]
    public void KeptTextStaysText(string cell, string written) => Assert.Equal(
        $"id,prediction\n{written},-2\n", Score(Regression(), $"size,id\n-2,{cell}\n", withErrors: false, "id"));

    [Fact]
    public void AKeptColumnMustExistAndNotClashWithTheResults()
    {
        const string csv = "size,prediction\n1,2\n";
        AssertRefused(() => Score(Regression(), csv, withErrors: false, "sise"), "Did you mean 'size'?");
        AssertRefused(() => Score(Regression(), csv, withErrors: false, "prediction"), "two columns", "--keep");
    }

    [Fact]
    public void JsonHasAnObjectForEachRow() => GermanCulture.Also(() =>
    {
        Assert.Equal(
            """[{"prediction":"=yes","probabilities":{"-1":0.25,"=yes":0.75}}]""", ScoreJson(Classifier(), "[0.75]"));
        Assert.Equal(
            """[{"prediction":0.30000000000000004},{"prediction":null,"error":"Row 2: """ +
            """the model gives no prediction for these values."}]""",
            ScoreJson(Regression(), "[0.30000000000000004,null]"));
    });

    [Fact]
    public void TheExampleIsAValidRequest()
    {
        var model = ModelOf(Size with { Example = 1.5 }, City with { Example = 1 }, Sold with { Example = 1 });
        var json = Json(writer => JsonExample.Write(writer, model.Schema));
        Assert.Equal("""{"size":1.5,"city":"Oslo","sold":true}""", json);
        var request = Encoding.UTF8.GetBytes(json);
        Assert.Equal(("1.5|Oslo|1", ""), Fill(model, batch => JsonBatchReader.Read(request, batch)));
    }

    private static Model Regression()
    {
        var builder = new ModelBuilder();
        return builder.Build(ModelOutput.Regression(builder.AddInput(Size)));
    }

    private static Model Classifier()
    {
        var builder = new ModelBuilder();
        var probabilities = builder.WithComplement(builder.AddInput(Size));
        return builder.Build(ModelOutput.Classification(["-1", "=yes"], probabilities));
    }

    private static string Score(Model model, string csv, bool withErrors, params string[] keep)
    {
        using var text = new StringWriter();
        using var batch = new Batch(model.Schema);
        using var reader = new BatchReader(DataSource.OfCsv(Unseekable(csv), new()), model.Schema, keep: keep);
        var writer = new CsvPredictionWriter(text, model.Outputs, reader.Kept, withErrors);
        writer.WriteHeader();
        while (reader.Read(batch, maxRows: 2))
        {
            using var predictions = PlainEvaluator.Score(model, batch);
            writer.Write(predictions);
        }

        return text.ToString();
    }

    private static string ScoreJson(Model model, string request)
    {
        using var batch = new Batch(model.Schema);
        JsonBatchReader.Read(Encoding.UTF8.GetBytes(request), batch);
        using var predictions = PlainEvaluator.Score(model, batch);
        var rows = Enumerable.Range(0, predictions.RowCount).Select(row => Json(writer =>
        {
            writer.WriteStartObject();
            JsonPredictionWriter.WriteProperties(writer, predictions, row);
            writer.WriteEndObject();
        }));
        return $"[{string.Join(',', rows)}]";
    }

    private static string Json(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            write(writer);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }
}
