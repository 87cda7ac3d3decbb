using System.Text;
using Parquet;
using Parquet.Serialization;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Tables.Csv;
using Serving.Tables.Json;
using Serving.Tables.Tests.Parquet;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class ReaderFuzzTests : IDisposable
{
    private const string Csv = "size,city,sold\n1.5,\"Kö\"\"ln\",true\r\n\"1,500\",Oslo,\nNA,NA,FALSE\n";

    private static readonly Model[] Models =
        [ModelOf(Size, City, Sold), ModelOf([new("a"), new("b"), new("c")], isPositional: true)];

    private readonly DataFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void CsvFiles() => FuzzFiles(
        300,
        Mutations.Text,
        Encoding.UTF8.GetBytes(Csv),
        Encoding.Unicode.GetBytes(Csv),
        "sep=;\nTitle\n;size;city;sold;\n0;-1.500,5;\"a\nb\";1;\n1;2;NA;0;\n"u8.ToArray());

    [Fact]
    public void JsonFiles() => FuzzFiles(
        300,
        JsonMutation.Apply,
        Saved("a.jsonl"),
        """[{"size":1e3,"city":"K\u00f6ln","sold":true},{"size":null,"city":"a"}]"""u8.ToArray());

    [Fact]
    public void ParquetFiles() => FuzzFiles(
        500,
        Mutations.Bytes,
        Saved("a.parquet"),
        ParquetOf(CompressionMethod.None),
        ParquetOf(CompressionMethod.Gzip),
        ParquetOf(CompressionMethod.Zstd),
        ParquetOf(CompressionMethod.Lz4Raw));

    [Theory]
    [InlineData("parquet")]
    [InlineData("arrow")]
    public void FilesOfOtherWriters(string format) => new Fuzzer(1000, Mutations.Bytes).Run<InvalidInputException>(
        WrittenFileTests.SamplesOf(format), content => TableFile.Read(content, new() { Exclude = ["list"] }));

    [Fact]
    public void ArrowRequests() => new Fuzzer(2000, Mutations.OneByte).Run<InvalidInputException>(
        WrittenFileTests.SamplesOf("arrow"),
        body => Fill(
            ArrowTests.Model, batch => BinaryBatchReader.ReadAll(new MemoryStream(body), batch, new(), 100_000)));

    [Fact]
    public void Zips() => FuzzFiles(
        100, Mutations.Bytes, Saved("a.xlsx"), Mutations.Zip([new("year=2024/a.parquet", Saved("a.parquet"))]));

    [Fact]
    public void Workbooks() =>
        FuzzFiles(100, Mutations.InZip(_ => XmlMutation.Apply), Saved("a.xlsx"), WorkbookTests.Varied());

    [Fact]
    public void CsvRequests() => FuzzRequests(
        Mutations.Text, (body, batch) => CsvBatchReader.ReadAll(new MemoryStream(body), batch), Csv);

    [Fact]
    public void JsonRequests() => FuzzRequests(
        JsonMutation.Apply,
        (body, batch) => JsonBatchReader.Read(body, batch),
        """[{"size":NaN,"city":"K\u00f6ln","sold":1},{"city":[1],"size":-1e3}]""",
        """{"\ud83d\ude00":1,"inputs":{"size":[1,null],"city":["Oslo",true],"sold":[0,1]},"params":{}}""",
        """{"instances":[[1,"Oslo",true]]}""",
        """{"dataframe_split":{"data":[[1,"Oslo",true]],"columns":["size","city","sold"]}}""");

    [Fact]
    public void RowFilters() => new Fuzzer(400, Mutations.Text).Run<InvalidInputException>(
        [
            """not (size < -1.5e3 or `city` == 'O''Neill') and sold is not null"""u8.ToArray(),
            """city not in ("Oslo", "x") or size in (1, 2.5) or sold == true or size >= size"""u8.ToArray(),
        ],
        filter => TableFile.Read(Encoding.UTF8.GetBytes(Csv), new() { Filter = Encoding.UTF8.GetString(filter) }));

    private static void FuzzFiles(int cases, Mutation mutation, params byte[][] samples) =>
        new Fuzzer(cases, mutation).Run<InvalidInputException>(samples, content =>
        {
            // The reader for scoring goes on past a bad row, where that for training stops.
            var scoring = Record.Exception(() => Fill(Models[0], batch =>
            {
                using var reader = new BatchReader(DataSource.Of(new MemoryStream(content), new()), batch.Schema);
                reader.Read(batch, 1000);
            }));
            Assert.True(scoring is null or InvalidInputException, scoring?.ToString());
            TableFile.Read(content, new());
        });

    private static void FuzzRequests(
        Mutation mutation, Action<byte[], Batch> read, params string[] samples) => Assert.All(
        Models,
        model => new Fuzzer(200, mutation).Run<InvalidInputException>(
            [.. samples.Select(Encoding.UTF8.GetBytes)], body => Fill(model, batch => read(body, batch))));

    private static byte[] ParquetOf(CompressionMethod compression)
    {
        var rows = Enumerable.Range(0, 20).Select(row => new
        {
            size = (long?)(row % 3 == 0 ? null : row * row),
            city = row % 2 == 0 ? "Oslo" : "Köln",
            sold = row % 5 == 0,
            price = row / 4m,
            day = DateTime.UnixEpoch.AddDays(row),
        });
        using var file = new MemoryStream();
        var options = new ParquetOptions { CompressionMethod = compression };
        ParquetSerializer.SerializeAsync(rows, file, options).GetAwaiter().GetResult();
        return file.ToArray();
    }

    private byte[] Saved(string name) => File.ReadAllBytes(folder.Save(Csv, name));
}
