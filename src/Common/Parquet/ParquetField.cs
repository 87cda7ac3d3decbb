using System.Text;
using Serving.Inference;

namespace Serving.Common.Parquet;

internal enum PhysicalType
{
    Boolean,
    Int32,
    Int64,
    Int96,
    Float,
    Double,
    ByteArray,
    FixedLengthByteArray,
}

/// <summary>A node of a file's schema: a group of fields, or a leaf, which has a column of values.</summary>
internal sealed class ParquetField
{
    private const int MostDepth = 32;
    private const int Required = 0;
    private const int Repeated = 2;

    // A list or a map takes several nodes.
    private const long MostNodesInColumn = 10;

    // The field numbers are SchemaElement's.
    private ParquetField(ThriftStruct element, ParquetField? parent)
    {
        var repetition = element.Count(3);
        Damage.Unless(repetition <= Repeated, "A column has an unknown repetition.");
        (Element, Parent) = (element, parent);
        Name = Encoding.UTF8.GetString(element.Bytes(4));
        MaxDefinition = (parent?.MaxDefinition ?? 0) + (repetition == Required ? 0 : 1);
        MaxRepetition = (parent?.MaxRepetition ?? 0) + (repetition == Repeated ? 1 : 0);
        if (element.Integer(5) is null or 0 && element.Has(1))
        {
            Type = (PhysicalType)Math.Min(element.Count(1), int.MaxValue);
            Width = WidthOf(Type.Value, element);
        }

        Damage.Unless(Type is not null || element.Integer(5) > 0, "A column has neither a type nor fields.");
    }

    public ThriftStruct Element { get; }

    /// <summary>Null for a column of the table itself.</summary>
    public ParquetField? Parent { get; }

    public string Name { get; }

    public IEnumerable<string> Path => (Parent?.Path ?? []).Append(Name);

    /// <summary>Null for a group.</summary>
    public PhysicalType? Type { get; }

    /// <summary>The bytes of each value, or 0 if that varies.</summary>
    public int Width { get; }

    /// <summary>The definition level of a value that is not null.</summary>
    public int MaxDefinition { get; }

    /// <summary>The number of lists that the field is in.</summary>
    public int MaxRepetition { get; }

    /// <summary>Every node but the root. They are stored in preorder, each with its number of children.</summary>
    public static List<ParquetField> ReadSchema(IEnumerable<ThriftStruct> schema)
    {
        using var elements = schema.GetEnumerator();
        var fields = new List<ParquetField>();
        ThriftStruct Next() =>
            elements.MoveNext() ? elements.Current : throw new InvalidDataException("Its schema is cut short.");

        void ReadChildren(ThriftStruct group, ParquetField? parent, int depth)
        {
            Damage.Unless(depth < MostDepth, "Its columns are nested too deeply.");
            for (var unread = group.Integer(5) ?? 0; unread > 0; unread--)
            {
                var field = new ParquetField(Next(), parent);
                fields.Add(field);
                Limits.Columns.RequireOfInput(fields.Count / MostNodesInColumn, "The Parquet file");
                ReadChildren(field.Element, field, depth + 1);
            }
        }

        ReadChildren(Next(), parent: null, depth: 0);
        Damage.Unless(!elements.MoveNext(), "A column is outside the schema.");
        return fields;
    }

    private static int WidthOf(PhysicalType type, ThriftStruct element) => type switch
    {
        PhysicalType.Boolean => 1,
        PhysicalType.Int32 or PhysicalType.Float => 4,
        PhysicalType.Int64 or PhysicalType.Double => 8,
        PhysicalType.Int96 => 12,
        PhysicalType.ByteArray => 0,
        PhysicalType.FixedLengthByteArray when element.Count(2) is > 0 and <= int.MaxValue and var width => (int)width,
        _ => throw new InvalidDataException("A column has an unknown type."),
    };
}
