namespace Serving.Formats.Spark;

/// <summary>One number in a row: a column of the model, with the metadata that Spark's later stages read.</summary>
internal sealed record Element(int Column)
{
    /// <summary>The input to blame for an invalid value, where it comes from just one.</summary>
    public string? Input { get; init; }

    public bool MayBeMissing { get; init; }

    /// <summary>Its type in Spark, where that is known and a stage depends on it.</summary>
    public ColumnType? Type { get; init; }

    /// <summary>For an input that is a category, the texts whose index the column holds.</summary>
    public string[]? InputLabels { get; init; }

    /// <summary>Its name within a vector.</summary>
    public string? Name { get; init; }

    /// <summary>The names of its values, where Spark marks it as nominal or binary.</summary>
    public string[]? Categories { get; init; }

    /// <summary>A binary attribute has two categories, but is not expanded by an interaction.</summary>
    public bool IsBinary { get; init; }

    /// <summary>Where a stage gives a value for NaN but passes null on, the column that passes it on.</summary>
    public int? ColumnWithNulls { get; init; }

    /// <summary>Where this stands for an unknown number of elements, makes that many.</summary>
    public Func<int, Element[]>? Fill { get; init; }

    /// <summary>A plain number that is computed from this one.</summary>
    public Element Derive(int column) => new(column) { Input = Input, MayBeMissing = MayBeMissing };
}

/// <summary>A column of Spark's DataFrame: a number, or a vector of them.</summary>
internal sealed record FrameColumn(Element[] Elements, bool IsVector)
{
    /// <summary>Whether Spark stores each row's vector as sparse or dense, whichever is smaller.</summary>
    public bool IsCompressed { get; init; }

    /// <summary>The elements by which Spark chose between sparse and dense, if not these.</summary>
    public Element[]? CompressedAs { get; init; }

    /// <summary>A vector that is computed from this one, and is sparse where this one is.</summary>
    public FrameColumn Computed(IEnumerable<Element> elements) =>
        this with { Elements = [.. elements], CompressedAs = CompressedAs ?? Elements };

    public static FrameColumn Scalar(Element element) => new([element], IsVector: false);

    public static FrameColumn Vector(IEnumerable<Element> elements) => new([.. elements], IsVector: true);

    public static FrameColumn Vector(IEnumerable<int> columns) => Vector(columns.Select(column => new Element(column)));
}
