using Serving.Common.Parquet;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Parquet;

/// <summary>One pass over the rows of one Parquet file. It reads only the columns that are asked for.</summary>
internal sealed class ParquetPart : IDisposable
{
    private readonly ParquetLocation location;
    private readonly Stream source;
    private readonly IEnumerator<RowGroup> groups;
    private readonly ParquetColumn[] columns;
    private long groupSize;
    private long rowInGroup;

    public ParquetPart(ParquetLocation location)
    {
        this.location = location;
        source = location.Open();
        try
        {
            RequireStart(source, location.Name);
            var file = new ParquetFile(source);
            columns = [.. file.Fields.Where(field => field.Parent is null).Select(field => new ParquetColumn(field))];
            Names = Array.ConvertAll(columns, column => column.Name);
            groups = file.RowGroups.GetEnumerator();
        }
        catch (Exception error)
        {
            Dispose();
            if (IsFault(error))
            {
                throw Refusal(error);
            }

            throw;
        }
    }

    public string[] Names { get; }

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

    public bool MoveNext()
    {
        try
        {
            for (rowInGroup++; rowInGroup >= groupSize; rowInGroup = 0)
            {
                if (!groups.MoveNext())
                {
                    return false;
                }

                groupSize = groups.Current.RowCount;
                Array.ForEach(columns, column => column.Start(groups.Current));
            }

            return true;
        }
        catch (Exception error) when (IsFault(error))
        {
            throw Refusal(error);
        }
    }

    public Cell CellAt(int column)
    {
        try
        {
            return columns[column].CellAt(rowInGroup);
        }
        catch (Exception error) when (IsFault(error))
        {
            throw Refusal(error, $" in column {UserText.Quote(Names[column])}");
        }
    }

    public void Dispose()
    {
        if (!location.IsShared)
        {
            source.Dispose();
        }
    }

    private static bool IsFault(Exception error) => error is InvalidDataException or NotSupportedException;

    private InvalidInputException Refusal(Exception error, string place = "")
    {
        var subject = location.Name == "" ? "The Parquet file" : $"The Parquet file {UserText.Quote(location.Name)}";
        return new(
            error is NotSupportedException
                ? $"{subject} has {error.Message}{place}, which cannot be read. Write it with other settings."
                : $"{subject} is damaged or cut short{place}. {error.Message} Copy or write it again.",
            error);
    }
}
