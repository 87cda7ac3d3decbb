using System.Buffers.Binary;
using Serving.Inference;

namespace Serving.Common.Parquet;

/// <summary>
/// A Parquet file's schema and row groups. Nothing in this namespace takes memory on the word of a header: it follows
/// the bytes that are there. Damage throws <see cref="InvalidDataException"/>, a feature that is not read throws
/// <see cref="NotSupportedException"/>, and a limit throws <see cref="InvalidInputException"/>. Field numbers are those
/// of parquet.thrift.
/// </summary>
internal sealed class ParquetFile
{
    private const int TrailerLength = 8;

    // Runs of equal values take next to no space, but no table is made of them alone.
    private const long MostRowsInByte = 1000;
    private const long LongestRun = 1 << 24;

    // A few bytes of a page can take a second to unpack, and the next page reuses the memory.
    private const long MostExpansion = 1000;

    private readonly Stream source;
    private readonly ThriftStruct footer;
    private long bytesRead;
    private long bytesUnpacked;

    /// <param name="source">It must seek, and is left open.</param>
    public ParquetFile(Stream source)
    {
        this.source = source;
        Length = source.Length;
        var trailer = Read(Length - TrailerLength, TrailerLength);
        Damage.Unless(trailer.AsSpan().EndsWith("PAR1"u8), "It does not end as Parquet does.");
        var footerLength = BinaryPrimitives.ReadInt32LittleEndian(trailer);
        footer = ThriftStruct.Read(new ByteCursor(Read(Length - TrailerLength - footerLength, footerLength)));
        Fields = ParquetField.ReadSchema(footer.Structs(2));
        Leaves = Fields.FindAll(field => field.Type is not null);
        CheckRowCount();
    }

    public long Length { get; }

    /// <summary>The groups and the leaves, each before its children.</summary>
    public List<ParquetField> Fields { get; }

    public List<ParquetField> Leaves { get; }

    /// <summary>Each column of each may be read once.</summary>
    public IEnumerable<RowGroup> RowGroups => footer.Structs(4).Select(group => new RowGroup(this, group));

    public byte[] Read(long start, long length)
    {
        Damage.Unless(start >= 0 && length >= 0 && length <= Length - start, "A part is outside the file.");
        bytesRead += length;
        Damage.Unless(bytesRead <= Length, "Two parts share their bytes.");
        var bytes = length <= Array.MaxLength
            ? GC.AllocateUninitializedArray<byte>((int)length)
            : throw new NotSupportedException("over 2 GiB in one column of a row group");
        source.Position = start;
        source.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Counts the work of unpacking a page.</summary>
    public void CountUnpacked(long bytes)
    {
        bytesUnpacked += bytes;
        Limits.UnpackedBytes.RequireOfInput(
            bytesUnpacked - (MostExpansion * Length), "What the Parquet file unpacks to");
    }

    private void CheckRowCount()
    {
        var rows = footer.Count(3);
        Damage.Unless(footer.Structs(4).Sum(group => (double)group.Count(3)) == rows, "Its counts of rows differ.");
        if (rows > Math.Max(LongestRun, MostRowsInByte * Length))
        {
            throw new NotSupportedException($"over {MostRowsInByte} rows for each of its bytes");
        }
    }
}
