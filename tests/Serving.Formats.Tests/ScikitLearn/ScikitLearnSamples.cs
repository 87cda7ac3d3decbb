namespace Serving.Formats.Tests.ScikitLearn;

/// <summary>Small real pipelines, which Samples/make.py fits.</summary>
internal static class ScikitLearnSamples
{
    public static readonly string[] Cases = ["forest", "boosting", "isolation", "stack"];

    public static string Root { get; } = RepositoryFiles.PathOf("tests/Serving.Formats.Tests/ScikitLearn/Samples");

    public static byte[] Case(string name) => Read($"cases/{name}/model");

    public static byte[] Read(string path) => File.ReadAllBytes($"{Root}/{path}.pkl");
}
