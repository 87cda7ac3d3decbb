using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Parquet;

/// <summary>The rows of Parquet files, holding only the columns that are asked for, of one row group.</summary>
internal sealed class ParquetRecords(
    List<ParquetLocation> locations, List<Dictionary<string, Cell>> partitions, string[] names) : RecordReader
{
    private readonly HashSet<string> lacking = [];
    private ParquetPart? part;
    private int partIndex = -1;

    // Where the current file has each of the columns, or -1.
    private int[] columnsInPart = [];
    private int row;

    public override string[] Names => names;

    public override int Line => row;

    /// <summary>Checks every file, and finds the columns that any of them has.</summary>
    public static Func<RecordReader> Of(List<ParquetLocation> locations)
    {
        var partitions = Partitions.Of(locations.Select(location => location.Name));
        string[] names = [.. locations.SelectMany(NamesOf).Union(partitions.SelectMany(values => values.Keys))];
        return () => new ParquetRecords(locations, partitions, names);
    }

    public override bool MoveNext()
    {
        while (part?.MoveNext() != true)
        {
            if (partIndex + 1 == locations.Count)
            {
                return false;
            }

            OpenNextPart();
        }

        row++;
        return true;
    }

    public override Cell CellAt(int column) =>
        columnsInPart[column] is >= 0 and var inPart ? part!.CellAt(inPart) : FromFolder(names[column]);

    public override void Dispose() => part?.Dispose();

    private static string[] NamesOf(ParquetLocation location)
    {
        using var part = new ParquetPart(location);
        return RequireDistinct(part.Names);
    }

    private void OpenNextPart()
    {
        part?.Dispose();
        part = new ParquetPart(locations[++partIndex]);
        var places = part.Names.Index().ToLookup(column => column.Item, column => column.Index);
        columnsInPart = Array.ConvertAll(names, name => places[name].FirstOrDefault(-1));
    }

    private Cell FromFolder(string name)
    {
        if (!partitions[partIndex].TryGetValue(name, out var value) && lacking.Add(name))
        {
            Warnings.Add($"Some of the files lack the column {UserText.Quote(name)}, so it is missing in their rows.");
        }

        return value;
    }
}
