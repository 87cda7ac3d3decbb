using System.Buffers.Binary;

namespace Serving.Formats.Tests.CatBoost;

/// <summary>Small real models, which Samples/make.py trains.</summary>
internal static class CatBoostSamples
{
    public static readonly string[] Names = ["combinations", "classes", "counts"];

    public static string Root { get; } = RepositoryFiles.PathOf("tests/Serving.Formats.Tests/CatBoost/Samples");

    public static byte[] Read(string name) => File.ReadAllBytes(Path.Combine(Root, name, "model.cbm"));

    /// <summary>Changes a few aligned numbers. Most other changes move every offset, and are refused at once.</summary>
    public static byte[] Overwrite(byte[] content, Random random)
    {
        if (random.Next(4) == 0 || content.Length < sizeof(int))
        {
            return Mutations.Bytes(content, random);
        }

        byte[] changed = [.. content];
        for (var count = random.Next(1, 4); count > 0; count--)
        {
            var word = changed.AsSpan(random.Next(changed.Length / sizeof(int)) * sizeof(int));
            var old = BinaryPrimitives.ReadInt32LittleEndian(word);
            int[] values = [0, 1, -1, old + 1, old - 1, old + 4, 30, 1 << 20, int.MaxValue, int.MinValue];
            BinaryPrimitives.WriteInt32LittleEndian(word, random.Pick<int>(values));
        }

        return changed;
    }
}
