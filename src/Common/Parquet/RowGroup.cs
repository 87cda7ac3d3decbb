using Serving.Inference;

namespace Serving.Common.Parquet;

/// <summary>Some rows of a file, stored as one chunk of pages for each leaf of the schema.</summary>
internal sealed class RowGroup
{
    private readonly Dictionary<ParquetField, ThriftStruct> chunks;
    private long unpackedBytes;

    public RowGroup(ParquetFile file, ThriftStruct group)
    {
        File = file;
        RowCount = group.Count(3);
        Damage.Unless(group.Structs(1).Count() == file.Leaves.Count, "A row group has the wrong number of columns.");
        chunks = file.Leaves.Zip(group.Structs(1)).ToDictionary();
    }

    public ParquetFile File { get; }

    public long RowCount { get; }

    public ColumnReader Open(ParquetField leaf)
    {
        var chunk = chunks[leaf];
        if (chunk.Has(8) || (chunk.Has(1) && chunk.Bytes(1).Count > 0))
        {
            throw new NotSupportedException(chunk.Has(8) ? "encrypted values" : "values that are in another file");
        }

        var metadata = chunk.RequiredStruct(3);
        var count = metadata.Count(5);
        Damage.Unless(metadata.Count(1) == (long?)leaf.Type, "A column has two types.");
        Damage.Unless(leaf.MaxRepetition > 0 ? count >= RowCount : count == RowCount, "A column has the wrong length.");

        // A dictionary comes first. Some writers give an absent one the offset 0.
        var start = Math.Min(metadata.Count(9), metadata.Integer(11) is > 0 and { } offset ? offset : long.MaxValue);
        var pages = count == 0 ? [] : File.Read(start, metadata.Count(7));
        return new ColumnReader(leaf, count, new PageReader(pages, leaf, (Codec)metadata.Count(4), this), this);
    }

    /// <summary>Counts memory that the columns are about to take, beyond their bytes in the file.</summary>
    public void Reserve(long bytes)
    {
        unpackedBytes += bytes;
        Limits.UnpackedBytes.RequireOfInput(unpackedBytes - File.Length, "What the Parquet file unpacks at once");
    }
}
