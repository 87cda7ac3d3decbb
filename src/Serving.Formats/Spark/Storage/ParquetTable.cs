using Parquet;
using Parquet.Schema;
using Serving.Common;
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

    private static readonly string[] Wrappers = ["list", "element", "key_value", "map", "bag", "array"];

    private readonly Dictionary<string, Column> columns = [];
    private long valueCount;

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
            // The bytes are in memory, so nothing waits.
            AppendAsync(content).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not InvalidModelException)
        {
            // Parquet.Net answers damage with exceptions of every kind.
            throw new InvalidDataException($"{UserText.Quote(path)} cannot be read as Parquet.", error);
        }
    }

    private async Task AppendAsync(byte[] content)
    {
        using var stream = ParquetGuard.Open(content);
        await using var reader = await ParquetReader.CreateAsync(stream);
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var rows = reader.OpenRowGroupReader(index);
            foreach (var field in reader.Schema.DataFields)
            {
                var count = rows.GetMetadata(field)!.MetaData!.NumValues;
                valueCount += count;
                Damage.Unless(valueCount <= MostValues, "It has too many values.");
                await ColumnOf(field).AppendAsync(rows, field, (int)count);
            }
        }
    }

    private Column ColumnOf(DataField field)
    {
        var name = string.Join('.', field.Path.ToList().Where((part, depth) => depth == 0 || !Wrappers.Contains(part)));
        return columns.TryGetValue(name, out var column) ? column : columns[name] = new Column();
    }

    private sealed class Column
    {
        public List<(byte Repetition, bool IsPresent)> Entries { get; } = [];

        public List<double> Numbers { get; } = [];

        public List<string> Texts { get; } = [];

        public async Task AppendAsync(ParquetRowGroupReader rows, DataField field, int count)
        {
            var (definitions, repetitions) = (new int[count], new int[count]);
            async Task<IEnumerable<T>> Read<T>()
                where T : struct
            {
                var values = new T[count];
                await rows.ReadRawAsync<T>(field, values, definitions, repetitions);
                var present = definitions.Select(level => level == field.MaxDefinitionLevel).ToArray();
                Entries.AddRange(repetitions.Zip(present, (level, isPresent) => ((byte)level, isPresent)));
                return values.Take(present.Count(isPresent => isPresent));
            }

            switch (Type.GetTypeCode(field.ClrType))
            {
                case TypeCode.Double:
                    Numbers.AddRange(await Read<double>());
                    break;
                case TypeCode.Int64:
                    Numbers.AddRange((await Read<long>()).Select(Convert.ToDouble));
                    break;
                case TypeCode.Int32:
                    Numbers.AddRange((await Read<int>()).Select(Convert.ToDouble));
                    break;
                case TypeCode.SByte:
                    Numbers.AddRange((await Read<sbyte>()).Select(Convert.ToDouble));
                    break;
                case TypeCode.Boolean:
                    Numbers.AddRange((await Read<bool>()).Select(Convert.ToDouble));
                    break;
                default:
                    var texts = await Read<ReadOnlyMemory<char>>();
                    Texts.AddRange(texts.Select(text => text.ToString()));
                    break;
            }
        }
    }
}
