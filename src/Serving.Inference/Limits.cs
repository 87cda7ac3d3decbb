namespace Serving.Inference;

/// <summary>Every limit that users can set. docs/limits.md describes them.</summary>
public static class Limits
{
    private const long Mebibyte = 1 << 20;
    private const long Gibibyte = 1 << 30;

    /// <summary>What the heap may grow to, which in a container follows the container's own limit.</summary>
    internal static long Memory { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static Limit RequestBytes { get; } =
        new("SERVING_MAX_REQUEST_BYTES", "byte", Math.Min(256 * Mebibyte, Memory / 16), Gibibyte);

    public static Limit RequestRows { get; } = new("SERVING_MAX_REQUEST_ROWS", "row", 1_000_000);

    /// <summary>Explaining a row can take ten milliseconds, where scoring it takes a microsecond.</summary>
    public static Limit ExplainedRows { get; } = new("SERVING_MAX_EXPLAINED_ROWS", "row", 10_000);

    /// <summary>A short request can ask for very many, by giving a wide model many empty rows.</summary>
    public static Limit BatchValues { get; } =
        new("SERVING_MAX_BATCH_VALUES", "value", Math.Min(1 << 28, Memory / 64), Gibibyte);

    public static Limit Columns { get; } = new("SERVING_MAX_COLUMNS", "column", 100_000);

    public static Limit JsonDepth { get; } = new("SERVING_MAX_JSON_DEPTH", "nested level", 64);

    public static Limit XmlDepth { get; } = new("SERVING_MAX_XML_DEPTH", "nested level", 10_000);

    public static Limit UnpackedBytes { get; } =
        new("SERVING_MAX_UNPACKED_BYTES", "byte", Math.Min(Gibibyte, Memory / 8), Array.MaxLength);

    /// <summary>It bounds the file and the table each, and training holds both.</summary>
    public static Limit TrainingBytes { get; } = new("SERVING_MAX_TRAINING_BYTES", "byte", Memory / 2, long.MaxValue);

    public static Limit ArchiveEntries { get; } = new("SERVING_MAX_ARCHIVE_ENTRIES", "file", 100_000);

    /// <summary>The ceiling keeps every offset in the engines within 32 bits.</summary>
    public static Limit ModelNodes { get; } = new("SERVING_MAX_MODEL_NODES", "tree node", 100_000_000, 100_000_000);

    /// <summary>An array of numbers counts as a few, however long it is.</summary>
    public static Limit PickleValues { get; } =
        new("SERVING_MAX_PICKLE_VALUES", "value", Math.Min(20_000_000, Memory / 512));

    public static Limit FilterLength { get; } = new("SERVING_MAX_FILTER_LENGTH", "character", 100_000);

    public static Limit ArtifactBytes { get; } =
        new("SERVING_MAX_ARTIFACT_BYTES", "byte", 16 * Gibibyte, long.MaxValue);

    public static Limit Requests { get; } = new("SERVING_MAX_REQUESTS", "request", 2_000);

    public static Limit LargeRequests { get; } =
        new("SERVING_MAX_LARGE_REQUESTS", "large request", 32 * Environment.ProcessorCount);

    public static Limit BytesInFlight { get; } = new("SERVING_MAX_BYTES_IN_FLIGHT", "byte", Memory / 8, long.MaxValue);

    public static IReadOnlyList<Limit> All { get; } =
    [
        RequestBytes, RequestRows, ExplainedRows, BatchValues, Columns, JsonDepth, XmlDepth, UnpackedBytes,
        ArchiveEntries, ModelNodes, PickleValues, FilterLength, ArtifactBytes, Requests, LargeRequests, BytesInFlight,
        TrainingBytes,
    ];

    /// <summary>Reads every variable, so that a mistake in one is reported at the start.</summary>
    public static void Check()
    {
        foreach (var limit in All)
        {
            _ = limit.Value;
        }
    }
}
