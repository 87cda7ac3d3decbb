using System.Buffers.Binary;
using System.Text;
using Serving.Common;
using Serving.Common.Parquet;
using Serving.Formats.Sources;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.Spark.Storage;

/// <summary>
/// The rows of a folder of Parquet files, by column. A column's name is its dotted path without the levels that only
/// wrap a list or a map, such as <c>split.leftCategoriesOrThreshold</c> or <c>categoryMaps.value.key</c>.
/// </summary>
internal sealed class ParquetTable
{
    private const int MostValues = 100_000_000;
    private const int LongestName = 1000;

    // Runs of equal values take next to no space, but no model is made of them alone.
    private const long MostValuesInByte = 1000;

    private static readonly string[] Wrappers = ["list", "element", "key_value", "map", "bag", "array"];

    private readonly Dictionary<string, Column> columns = [];
    private long valueCount;
    private long textBytes;

    public ParquetTable(ModelFolder folder)
    {
        var parts = folder.Files.Where(path => path.EndsWith(".parquet", StringComparison.Ordinal)).ToList();
        Damage.Unless(parts.Count > 0, "A stage lacks its Parquet files.");
        foreach (var part in parts)
        {
            Append(part, folder.Read(part));
        }
    }

    public bool Has(string name) => columns.ContainsKey(name);

    /// <summary>The first row's value. A boolean is 1 or 0.</summary>
    public double Number(string name) => Numbers(name)[0][0];

    public int Integer(string name) => checked((int)Number(name));

    /// <summary>The first row's list.</summary>
    public int[] Integers(string name) => [.. Numbers(name)[0].Select(value => checked((int)value))];

    /// <summary>The values in each row or, at depth 1, in each inner list of a list of lists.</summary>
    public ArraySegment<double>[] Numbers(string name, int depth = 0) => Group(Find(name), Find(name).Numbers, depth);

    public ArraySegment<string>[] Texts(string name, int depth = 0) => Group(Find(name), Find(name).Texts, depth);

    private Column Find(string name) =>
        columns.GetValueOrDefault(name) ?? throw new InvalidDataException($"A stage lacks {UserText.Quote(name)}.");

    private static ArraySegment<T>[] Group<T>(Column column, List<T> list, int depth)
    {
        var values = list.ToArray();
        var starts = new List<int>();
        var count = 0;
        foreach (var (repetition, isPresent) in column.Entries)
        {
            if (repetition <= depth)
            {
                starts.Add(count);
            }

            count += isPresent ? 1 : 0;
        }

        var ends = starts.Skip(1).Append(count);
        return [.. starts.Zip(ends, (start, end) => new ArraySegment<T>(values, start, end - start))];
    }

    private void Append(string path, byte[] content)
    {
        try
        {
            Append(new ParquetFile(new MemoryStream(content)));
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException or InvalidInputException)
        {
            var cause = error is NotSupportedException ? $"It has {error.Message}." : error.Message;
            throw new InvalidDataException($"{UserText.Quote(path)} cannot be read as Parquet. {cause}", error);
        }
    }

    private void Append(ParquetFile file)
    {
        var mostValues = Math.Min(MostValues, valueCount + (MostValuesInByte * file.Length));
        foreach (var group in file.RowGroups)
        {
            foreach (var leaf in file.Leaves)
            {
                var reader = group.Open(leaf);
                Damage.Unless(reader.Count <= mostValues - valueCount, "It has too many values.");
                valueCount += reader.Count;
                Append(reader, leaf);
            }
        }
    }

    private void Append(ColumnReader reader, ParquetField leaf)
    {
        var column = ColumnOf(leaf);
        for (var entry = 0; entry < reader.Count; entry++)
        {
            var isPresent = reader.Read(out var value);
            column.Entries.Add(((byte)reader.Repetition, isPresent));
            if (isPresent && leaf.Type == PhysicalType.ByteArray)
            {
                textBytes += value.Length;
                Limits.UnpackedBytes.RequireOfInput(textBytes, "Its text");
                column.Texts.Add(Encoding.UTF8.GetString(value));
            }
            else if (isPresent)
            {
                column.Numbers.Add(NumberOf(value, leaf));
            }
        }
    }

    private static double NumberOf(ReadOnlySpan<byte> value, ParquetField leaf) => leaf.Type switch
    {
        PhysicalType.Boolean => value[0],
        PhysicalType.Int32 => BinaryPrimitives.ReadInt32LittleEndian(value),
        PhysicalType.Int64 => BinaryPrimitives.ReadInt64LittleEndian(value),
        PhysicalType.Float => BinaryPrimitives.ReadSingleLittleEndian(value),
        PhysicalType.Double => BinaryPrimitives.ReadDoubleLittleEndian(value),
        _ => throw new InvalidDataException("A column has a type that no model uses."),
    };

    private Column ColumnOf(ParquetField leaf)
    {
        Damage.Unless(leaf.Path.Sum(part => (long)part.Length) <= LongestName, "A column's name is too long.");
        var name = string.Join('.', leaf.Path.Where((part, depth) => depth == 0 || !Wrappers.Contains(part)));
        return columns.TryGetValue(name, out var column) ? column : columns[name] = new Column();
    }

    private sealed class Column
    {
        public List<(byte Repetition, bool IsPresent)> Entries { get; } = [];

        public List<double> Numbers { get; } = [];

        public List<string> Texts { get; } = [];
    }
}
