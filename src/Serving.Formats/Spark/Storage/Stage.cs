using System.Globalization;
using System.Text.Json;
using Serving.Common;
using Serving.Formats.Sources;
using Serving.Inference;

namespace Serving.Formats.Spark.Storage;

/// <summary>One saved stage: its class and parameters, from a line of JSON, and what it learnt, from Parquet.</summary>
internal sealed class Stage
{
    private static readonly string[] Packages = ["org.apache.spark.ml.", "pyspark.ml."];

    private ParquetTable? data;

    public Stage(ModelFolder folder)
    {
        InvalidModelException.ThrowUnless(
            !folder.Contains("metadata"),
            "This Spark ML model is in the local format of Spark Connect's model cache (saveToLocal), which is not " +
            "supported. Save it with model.write().save(path).");
        var part = folder.Files.FirstOrDefault(IsMetadata);
        Damage.Unless(part is not null, "A stage lacks its metadata.");
        var content = folder.Read(part);
        Folder = folder;
        Metadata = PythonJson.Parse(Unpacker.IsGzip(content) ? Unpacker.Gunzip(content) : content);
        var name = Metadata.Required("class").ToText();
        InvalidModelException.ThrowUnless(
            !name.StartsWith("org.apache.spark.mllib.", StringComparison.Ordinal),
            "This model is from Spark's RDD-based spark.mllib, which is not supported. Train it with spark.ml.");
        var isSparks = Packages.Any(package => name.StartsWith(package, StringComparison.Ordinal));
        Class = isSparks ? name[(name.LastIndexOf('.') + 1)..] : name;
        var release = Metadata.Required("sparkVersion").ToText().Split('.', '-');
        Version = Version.Parse($"{release[0]}.{release[1]}");
    }

    public ModelFolder Folder { get; }

    public JsonElement Metadata { get; }

    /// <summary>The short name of one of Spark's own classes, or the full name of another.</summary>
    public string Class { get; }

    /// <summary>The major and minor version of the Spark that saved it.</summary>
    public Version Version { get; }

    /// <summary>Columns that an enclosing stage gives it, by parameter, in place of its own.</summary>
    public IReadOnlyDictionary<string, string>? Columns { get; init; }

    public ParquetTable Data => data ??= new ParquetTable(Folder.Folder("data"));

    /// <summary>Whether it scores invalid values. Otherwise Spark fails or drops the row, and we reject it.</summary>
    public bool KeepsInvalid => Text("handleInvalid") == "keep";

    public static bool IsMetadata(string path) => path.StartsWith("metadata/part-", StringComparison.Ordinal);

    public static double ToNumber(JsonElement value) => value.ToText() switch
    {
        "Inf" => double.PositiveInfinity,
        "-Inf" => double.NegativeInfinity,
        var text => double.Parse(text, CultureInfo.InvariantCulture),
    };

    /// <summary>A parameter's value, or its saved default. Files before Spark 2.4 do not keep those apart.</summary>
    public JsonElement? Parameter(string name) =>
        Metadata.Required("paramMap").Optional(name) ?? Metadata.Optional("defaultParamMap")?.Optional(name);

    public string? Text(string name) => Parameter(name)?.ToText();

    public double? Number(string name) => Parameter(name) is { } value ? ToNumber(value) : null;

    public bool? Flag(string name) => Parameter(name)?.GetBoolean();

    /// <summary>A list's items; none where the parameter is absent.</summary>
    public T[] List<T>(string name, Func<JsonElement, T> read) =>
        Parameter(name) is { } list ? [.. list.EnumerateArray().Select(read)] : [];

    public string[] Texts(string name) => List(name, PythonJson.ToText);

    /// <summary>The column that a parameter such as <c>featuresCol</c> names; empty if it has none.</summary>
    public string Column(string parameter) =>
        Columns?.GetValueOrDefault(parameter) ?? Text(parameter) ?? UsualColumn(parameter);

    private string UsualColumn(string parameter) => parameter switch
    {
        "outputCol" => $"{Metadata.Required("uid").ToText()}__output",
        "featuresCol" or "labelCol" or "predictionCol" => parameter[..^3],
        _ => "",
    };
}
