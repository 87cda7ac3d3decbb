using System.Text;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Tables.Json;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class JsonBatchReaderTests
{
    private const string Records = """[{"size":1.5,"city":"Köln"},{"city":"Oslo","other":{"size":[9]},"size":null}]""";

    [Theory]
    [InlineData(Records)]
    [InlineData("\uFEFF " + Records + "\r\n")]
    [InlineData("""{"dataframe_records":""" + Records + "}")]
    [InlineData("""{"params":{"size":3},"instances":""" + Records + "}")]
    [InlineData("""{"inputs":""" + Records + ""","params":null}""")]
    [InlineData("""{"inputs":{"other":[1,2,3],"city":["K\u00f6ln","Oslo"],"s\u0069ze":["1.5",NaN]}}""")]
    [InlineData("""{"inputs":[[1.5,"Köln"],[null,"Oslo"]]}""")]
    [InlineData("""[[15e-1,"Köln"],["","Oslo"]]""")]
    [InlineData("""{"dataframe_split":{"data":[[1.5,"Köln"],[NaN,"Oslo"]]}}""")]
    [InlineData("""
        {"dataframe_split":{"data":[["Köln",0,1.5],["Oslo",[],null]],"index":[7,8],"columns":["city","x","size"]}}
        """)]
    public void EveryShapeGivesTheSameRows(string json) =>
        GermanCulture.Also(() => Assert.Equal(("1.5|Köln/|Oslo", ""), Read(json)));

    [Theory]
    [InlineData("""{"size":2,"city":3}""", "2|3")]
    [InlineData("""{"size":2,"city":3.0,"inputs":[1]}""", "2|3")]
    [InlineData("""{"inputs":{"size":2,"city":"NA"}}""", "2|NA")]
    [InlineData("""{"inputs":[null,"Oslo"]}""", "|Oslo")]
    [InlineData("""{"note":"\" NaN","size":-Infinity,"city":NaN}""", "-Infinity|")]
    [InlineData("""{"size":9007199254740993,"city":"NaN"}""", "9007199254740992|(unseen)")]
    public void OneRowIsRead(string json, string row) => Assert.Equal(row, Read(json).Rows);

    [Theory]
    [InlineData("""{"inputs":4}""", "4")]
    [InlineData("""{"inputs":[4,null]}""", "4/")]
    [InlineData("""{"inputs":{"inputs":[4,5]}}""", "4/5")]
    [InlineData("""{"instances":[{"inputs":4}]}""", "4")]
    public void AModelMayHaveAnInputCalledInputs(string json, string rows) =>
        Assert.Equal(rows, Read(json, ModelOf(Size with { Name = "inputs" })).Rows);

    [Theory]
    [InlineData("""[{"a":1,"b":2},{"b":4,"a":3}]""")]
    [InlineData("""{"inputs":{"a":[1,3],"b":[2,4]}}""")]
    [InlineData("""{"dataframe_split":{"columns":[0,1],"data":[[1,2],[3,4]]}}""")]
    [InlineData("""[{"f1":2,"f0":1},{"f0":3,"f1":4}]""")]
    [InlineData("""{"inputs":{"float_input":[[1,2],[3,4]]},"params":{}}""")]
    [InlineData("""{"instances":[{"float_input":[1,2]},{"float_input":[3,4]}]}""")]
    [InlineData("""{"inputs":{"f1":[[2],[4]],"f0":[[1],[3]]}}""")]
    [InlineData("""{"instances":[{"f1":[2],"f0":[1]},{"f0":[3],"f1":[4]}]}""")]
    public void AModelWithoutNamesBindsByPosition(string json) =>
        Assert.Equal("1|2/3|4", Read(json, ModelOf([new("f0"), new("f1")], isPositional: true)).Rows);

    [Theory]
    [InlineData("""{"inputs":{"f0":[[1,2]]}}""", "lacks 1 column")]
    [InlineData("""{"inputs":{"height":[1,2]}}""", "exactly 2")]
    [InlineData("""{"dataframe_records":[{"height":[1,2]}]}""", "exactly 2")]
    public void AColumnIsNotTakenForANamedTensor(string json, string cause) =>
        AssertRefused(() => Read(json, ModelOf([new("f0"), new("f1")], isPositional: true)), cause);

    [Fact]
    public void AKeyThatSomeRowsLackIsMissingWithAWarning()
    {
        var (rows, warnings) = Read("""[{"size":1,"city":"Oslo"},{"sise":2,"city":"Oslo"}]""");
        Assert.Equal("1|Oslo/|Oslo", rows);
        Assert.Contains("'size' is absent from 1 row of 2", warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{"size":[1],"city":"Oslo"}""", "Row 2, column 'size': a list is not a value")]
    [InlineData("""{"size":1,"city":{"a":1}}""", "Row 2, column 'city': an object is not a value")]
    [InlineData("""{"size":"big","city":"Oslo"}""", "Row 2, column 'size': 'big' is not a number")]
    [InlineData("""{"size":true,"city":"Oslo"}""", "Row 2, column 'size': 'true' is not a number")]
    [InlineData("""{"size":1NaN,"city":"Oslo"}""", "Row 2, column 'size': '1NaN' is not a number")]
    [InlineData("""[1,"Oslo",3]""", "Row 2: it has 3 values but needs 2")]
    [InlineData("null", "Row 2: a row must be an object")]
    public void ABadRowFailsInItsPlace(string row, string error)
    {
        var rows = Read($$"""[{"size":1,"city":"Oslo"},{{row}},{"size":3,"city":"Oslo"}]""").Rows.Split('/');
        Assert.Equal((3, "1|Oslo", "3|Oslo"), (rows.Length, rows[0], rows[2]));
        Assert.StartsWith(error, rows[1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(" \n", "is empty")]
    [InlineData("[]", "no rows")]
    [InlineData("""{"inputs":{"size":[],"city":[]}}""", "no rows")]
    [InlineData("{}", "lacks 2 columns")]
    [InlineData("5", "single value")]
    [InlineData("size,city\n1,Oslo", "text/csv")]
    [InlineData("{\n  \"size\": 1,\n  city: 2}", "line 3, position 3")]
    [InlineData("""{"size":1,"city":"Oslo" """, "line 1")]
    [InlineData("""{"size":1,"city":"Oslo"} x""", "line 1, position 26")]
    [InlineData("""{"size":1,"city":"\ud800"}""", "surrogate")]
    [InlineData("""[{"sise":1,"city":"Oslo"}]""", "'size' (the nearest given is 'sise')")]
    [InlineData("""{"inputs":{"sise":[1],"city":["Oslo"]}}""", "'size' (the nearest given is 'sise')")]
    [InlineData("""{"dataframe_split":{"columns":["sise","city"],"data":[[1,2]]}}""", "the nearest given is 'sise'")]
    [InlineData("""{"dataframe_split":{"columns":["size","city","size"],"data":[]}}""", "'size' is given twice")]
    [InlineData("""{"dataframe_split":{"colums":["city","size"],"data":[[3,1]]}}""", "'dataframe_split' must be")]
    [InlineData("""{"dataframe_split":[[1,"Oslo"]]}""", "'dataframe_split' must be")]
    [InlineData("""[{"size":1,"city":3},{"size":1,"size":2}]""", "Row 2 has the key 'size' twice")]
    [InlineData("""{"inputs":{"size":[1,2],"city":["Oslo"]}}""", "'city' has 1 value where others have 2")]
    [InlineData("""{"inputs":{"size":[1],"city":"Oslo"}}""", "'city' is not a list")]
    [InlineData("""{"inputs":[[1,3]],"instances":[[1,3]]}""", "both 'inputs' and 'instances'")]
    [InlineData("""{"inputs":[1,3],"size":2,"city":3}""", "the input 'size' beside")]
    [InlineData("[[1,3],[1,3],[1,3],[1,3]]", "limit of 3 rows")]
    public void ABadRequestNamesItsCause(string json, string cause) => AssertRefused(() => Read(json), cause);

    [Fact]
    public void BytesThatAreNotUtf8AreReported() => AssertRefused(
        () => Fill(ModelOf(City), batch => JsonBatchReader.Read([.. "{\n\"city\":\""u8, 0xF6, .. "\"}"u8], batch)),
        "Line 2",
        "UTF-8");

    [Fact]
    public void ReadingAllocatesNothingForEachRow()
    {
        var rows = Enumerable.Repeat("""{"city":"K\u00f6ln","other":"x","size":1.5,"sold":true}""", 10_000);
        var body = Encoding.UTF8.GetBytes($"[{string.Join(',', rows)}]");
        using var batch = new Batch(ModelOf(Size, City, Sold).Schema, 10_000);

        var before = GC.GetAllocatedBytesForCurrentThread();
        JsonBatchReader.Read(body, batch);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
        Assert.Equal(10_000, batch.RowCount);
    }

    private static (string Rows, string Warnings) Read(string json, Model? model = null) => Fill(
        model ?? ModelOf(Size, City), batch => JsonBatchReader.Read(Encoding.UTF8.GetBytes(json), batch, maxRows: 3));
}
