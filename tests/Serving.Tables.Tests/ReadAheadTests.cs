using System.IO.Pipelines;
using System.Text;
using Serving.Inference.Columns;
using Serving.Inference.Scoring;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class ReadAheadTests
{
    private static readonly Inference.Model Model = ModelOf(Sold, Size, City);

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(1000)]
    [InlineData(3000)]
    public void EveryRowKeepsItsPlaceItsFaultAndItsKeptCells(int maxRows)
    {
        var csv = "id,sold,size,city\n" + Lines(2000, row => (row % 100) switch
        {
            3 => $"r{row},2,big,Oslo",
            50 => $"r{row},true,1,Town{row % 300}",
            _ => $"r{row},{row % 2},{row}.5,Oslo",
        });
        using var batch = new Batch(Model.Schema);
        using var reader = Open(Unseekable(csv));
        var rows = new List<string>();
        foreach (var part in reader.ReadAhead(batch, maxRows))
        {
            using var predictions = PlainEvaluator.Score(Model, part);
            rows.AddRange(Enumerable.Range(0, part.RowCount).Select(
                row => $"{reader.Kept[row, 0]} {predictions.Error(row)?.Message ?? $"{2 * part.Column(1)[row]}"}"));
        }

        Assert.Equal(Enumerable.Range(0, 2000).Select(row => $"r{row}"), rows.Select(row => row.Split(' ')[0]));
        Assert.Equal("r1999 3999", rows[1999]);
        Assert.Equal("r1903 Row 1904, column 'sold': 2 is not true or false.", rows[1903]);
        Assert.Equal(ReadCsv(Model, csv).Warnings, Assert.Single(batch.Warnings));
    }

    [Fact]
    public void AFaultOfTheFileComesAfterTheRowsBeforeIt()
    {
        using var batch = new Batch(Model.Schema);
        using var reader = Open(Unseekable("id,sold,size,city\n" + Lines(250, _ => "a,1,2,Oslo") + "b,1,2,\"Oslo\n"));
        var rows = 0;
        AssertRefused(() => _ = reader.ReadAhead(batch, 100).Count(part => (rows += part.RowCount) > 0), "line 252");
        Assert.Equal(200, rows);
    }

    [Fact]
    public void APipeThatStaysOpenDoesNotHoldUpAReaderThatStopsEarly()
    {
        var pipe = new Pipe();
        var sender = pipe.Writer.AsStream();
        sender.Write(Encoding.UTF8.GetBytes("id,sold,size,city\n" + Lines(3000, _ => "a,1,2,Oslo")));
        using (var batch = new Batch(Model.Schema))
        using (var reader = Open(pipe.Reader.AsStream()))
        {
            Assert.Equal(2000, reader.ReadAhead(batch, 2000).First().RowCount);
        }

        sender.Dispose();
    }

    private static BatchReader Open(Stream csv) => new(DataSource.OfCsv(csv, new()), Model.Schema, keep: ["id"]);
}
