using System.Text;
using System.Text.Json;
using Parquet.Serialization;
using Serving.Formats.Sources;
using Serving.Inference;

namespace Serving.Formats.Tests.Spark;

/// <summary>Writes a stage's files as Spark lays them out.</summary>
internal sealed record SavedStage(string Class, object Parameters)
{
    public string Version { get; init; } = "3.5.1";

    public object Defaults { get; init; } = new { };

    public int FeatureCount { get; init; }

    public int ClassCount { get; init; }

    public Dictionary<string, byte[]> Contents { get; init; } = [];

    public static SavedStage Pipeline(params SavedStage[] stages)
    {
        var uids = stages.Select((_, index) => $"uid{index}").ToArray();
        string Folder(int index) => $"stages/{$"{index}".PadLeft($"{stages.Length}".Length, '0')}_{uids[index]}";
        return stages.Index().Aggregate(
            new SavedStage("PipelineModel", new { stageUids = uids }),
            (all, stage) => all.Holding(Folder(stage.Index), stage.Item));
    }

    public SavedStage Holding(string folder, SavedStage inner) => this with
    {
        Contents = new(Contents.Concat(
            inner.Files().Select(file => KeyValuePair.Create($"{folder}/{file.Key}", file.Value)))),
    };

    public SavedStage WithData<T>(T row) => WithTable("data", [row]);

    /// <summary>Adds a part to a table.</summary>
    public SavedStage WithTable<T>(string folder, IEnumerable<T> rows)
    {
        using var file = new MemoryStream();
        ParquetSerializer.SerializeAsync(rows, file).GetAwaiter().GetResult();
        return this with { Contents = new(Contents) { [$"{folder}/part-{Contents.Count}.parquet"] = file.ToArray() } };
    }

    public Dictionary<string, byte[]> Files() => new(Contents)
    {
        ["metadata/_SUCCESS"] = [],
        ["metadata/part-00000"] = Encoding.UTF8.GetBytes(JsonSerializer.Serialize(new
        {
            @class = Class.Contains('.') ? Class : $"org.apache.spark.ml.feature.{Class}",
            sparkVersion = Version,
            uid = "uid",
            paramMap = Parameters,
            defaultParamMap = Defaults,
            numFeatures = FeatureCount,
            numClasses = ClassCount,
        })),
    };

    public static ImportedModel Import(Dictionary<string, byte[]> files) => ModelImporter.Import(
        new ModelFolder(files.Select(file => KeyValuePair.Create(file.Key, () => file.Value))));

    public ImportedModel Import() => Import(Files());

    public ScoredRow[] Score(string csv) => Scores.Of(Import().Model, csv);

    public double[] Values(string csv) => Scores.Values(Import().Model, csv);

    public string[] Labels(string csv) => [.. Score(csv).Select(row => row.Label!)];

    public string Refusal() => Assert.Throws<InvalidModelException>(Import).Message;
}
