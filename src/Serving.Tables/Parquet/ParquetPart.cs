using Parquet;
using Parquet.Schema;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Parquet;

/// <summary>One open Parquet file, which loads a column of a row group at a time.</summary>
internal sealed class ParquetPart : IDisposable
{
    private readonly ParquetLocation location;
    private readonly Stream source;
    private readonly ParquetReader reader;
    private readonly List<ThriftStruct> schema = [];

    public ParquetPart(ParquetLocation location)
    {
        this.location = location;
        source = Guard(location.Open);
        try
        {
            RequireStart(source, location.Name);
            reader = Guard(() =>
            {
                var checkedFile = ParquetGuard.OpenPhysical(source, out var footer);
                schema.AddRange(footer.Structs(2));
                var options = new ParquetOptions { TreatByteArrayAsString = false };
                return ParquetReader.CreateAsync(checkedFile, options).GetAwaiter().GetResult();
            });
            Names = Guard(() => reader.Schema.Fields.Select(field => field.Name).ToArray());
            GroupSizes = Guard(CountRows);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string[] Names { get; }

    public int[] GroupSizes { get; }

    // The first page or the footer follows, which sets it apart from a CSV with a column named PAR1.
    public static bool IsStart(ReadOnlySpan<byte> start) =>
        start is [0x50, 0x41, 0x52, 0x31, < 0x20 and not (9 or 10 or 13), ..];

    /// <summary>Leaves the stream at its start.</summary>
    public static void RequireStart(Stream file, string name)
    {
        file.Position = 0;
        if (!IsStart(new PeekedStream(file).Start))
        {
            throw new InvalidInputException(
                $"{UserText.Quote(name)} is not a Parquet file. A folder or a zip of data must hold only those.");
        }

        file.Position = 0;
    }

    /// <summary>The cell of each row in a row group.</summary>
    public Func<int, Cell> Load(int group, int column) => Guard(() => LoadUnguarded(group, column), Names[column]);

    public void Dispose()
    {
        if (!location.IsShared)
        {
            source.Dispose();
        }
    }

    private Func<int, Cell> LoadUnguarded(int group, int column)
    {
        if (reader.Schema.Fields[column] is not DataField { IsArray: false } field)
        {
            return _ => Cell.Unreadable("nested values");
        }

        using var rows = reader.OpenRowGroupReader(group);
        var element = schema[reader.Metadata!.Schema.FindIndex(other => ReferenceEquals(other, field.SchemaElement))];
        return ParquetColumn.Load(rows, field, new ParquetType(element));
    }

    private int[] CountRows()
    {
        var groups = reader.Metadata!.RowGroups;
        Damage.Unless(groups.Sum(group => group.NumRows) == reader.Metadata.NumRows, "The row counts differ.");
        foreach (var group in groups)
        {
            var values = group.Columns.Min(chunk => chunk.MetaData!.NumValues);
            Damage.Unless(group.NumRows >= 0 && group.NumRows <= values, "A column is short.");
        }

        return [.. groups.Select(group => (int)group.NumRows)];
    }

    // Parquet.Net answers damage with exceptions of every kind.
    private T Guard<T>(Func<T> read, string? column = null)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InvalidInputException)
        {
            var name = location.Name == "" ? "" : $" {UserText.Quote(location.Name)}";
            var place = column is null ? "" : $", in column {UserText.Quote(column)}";
            throw new InvalidInputException(
                $"The Parquet file{name} is damaged, cut short, or encoded in a way that is not supported{place}. " +
                "Copy it again, or write it with default settings.",
                error);
        }
    }
}
