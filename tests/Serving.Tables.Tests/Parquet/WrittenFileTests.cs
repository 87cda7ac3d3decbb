using System.Text.Json;
using Serving.Tables.Records;

namespace Serving.Tables.Tests.Parquet;

/// <summary>Reads what other programs write. write_files.py makes the files, and says what is in them.</summary>
public sealed class WrittenFileTests
{
    private static readonly string Folder = RepositoryFiles.PathOf("tests/Serving.Tables.Tests/Parquet");

    public static byte[][] SamplesOf(string format) =>
        [.. Directory.GetFiles($"{Folder}/Samples", $"*.{format}").Order().Select(File.ReadAllBytes)];

    [Theory]
    [InlineData("duckdb-v2.parquet")]
    [InlineData("spark-lz4-v1-int96.parquet")]
    [InlineData("pyarrow-dictionary-2.0-brotli.parquet")]
    [InlineData("pyarrow-delta-2.0-none.parquet")]
    [InlineData("pyarrow-prefix-2.0-none.parquet")]
    [InlineData("pyarrow-split-2.0-zstd.parquet")]
    [InlineData("pyarrow-stream.arrow")]
    [InlineData("pyarrow-file-lz4.arrow")]
    [InlineData("polars-file-zstd.arrow")]
    public void ASampleHasItsValues(string name) =>
        AssertHolds($"{Folder}/Samples/{name}", CellsIn($"{Folder}/Samples"));

    [Fact]
    public void DifferencesThatDuckDbMakes33BitsWideGiveTheirValues()
    {
        var table = TableFile.Read($"{Folder}/Samples/duckdb-v2.parquet", new() { Include = ["required_steps"] });
        Assert.Equal([0, int.MinValue, .. Enumerable.Range(2, 38).Select(row => 7.0 * row)], table.Columns[0].Values);
    }

    [Fact]
    public async Task EveryEncodingOfEveryWriterHasItsValues()
    {
        using var temporary = new TemporaryFolder();
        var folder = temporary.PathOf("files");
        await LivePython.RunAsync("tests/Serving.Tables.Tests/Parquet/write_files.py", folder);

        var (paths, cells) = (Directory.GetFiles(folder, "*-*"), CellsIn(folder));
        var writers = paths.Select(path => Path.GetFileName(path).Split('-')[0]).Distinct().Order();
        Assert.Equal(["duckdb", "polars", "pyarrow", "spark"], writers);
        Assert.All(paths, path => AssertHolds(path, cells));
    }

    private static Dictionary<string, string?[]> CellsIn(string folder) =>
        JsonSerializer.Deserialize<Dictionary<string, string?[]>>(File.ReadAllBytes($"{folder}/cells.json"))!;

    private static void AssertHolds(string path, Dictionary<string, string?[]> cells)
    {
        using var source = DataSource.Of(path, new());
        using var file = source.Open();
        Assert.Superset(new HashSet<string> { "required_steps", "boolean", "list" }, file.Names.ToHashSet());
        while (file.MoveNext())
        {
            foreach (var (column, name) in file.Names.Index())
            {
                var expected = cells[name][file.Line - 1];
                if (Describe(file.CellAt(column), name) is var actual && actual != expected)
                {
                    Assert.Fail($"On {file.Place}, {name} is '{actual}' and not '{expected}'.");
                }
            }
        }

        Assert.Equal(cells["boolean"].Length, file.Line);
    }

    private static string? Describe(Cell cell, string column) => cell.Kind switch
    {
        CellKind.Missing => null,
        CellKind.Unreadable => "unreadable",
        CellKind.Number when column.StartsWith("float", StringComparison.Ordinal) =>
            $"float {BitConverter.DoubleToUInt64Bits(cell.Number):x16}",
        _ => $"{cell.Kind.ToString().ToLowerInvariant()} {cell.Text}",
    };
}
