namespace Serving.Formats.Tests.ScikitLearn;

/// <summary>Small real pipelines, which Samples/make.py fits.</summary>
internal static class ScikitLearnSamples
{
    public static readonly string[] Cases = ["forest", "boosting", "isolation", "stack"];

    public static string Root { get; } = RepositoryFiles.PathOf("tests/Serving.Formats.Tests/ScikitLearn/Samples");

    public static byte[] Case(string name) => Read($"cases/{name}/model");

    public static byte[] Read(string path) => File.ReadAllBytes($"{Root}/{path}.pkl");

    /// <summary>Mostly changes one byte in place, so that the pickle still reads and reaches a converter.</summary>
    public static byte[] Overwrite(byte[] content, Random random)
    {
        if (random.Next(4) == 0 || content.Length == 0)
        {
            return Mutations.Bytes(content, random);
        }

        byte[] changed = [.. content];
        var index = random.Next(changed.Length);
        changed[index] = (byte)random.Pick<int>([0, 1, 0x7f, 0xff, changed[index] + 1, changed[index] - 1]);
        return changed;
    }
}
