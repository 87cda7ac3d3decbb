using System.Security.Cryptography;
using System.Text;

namespace Serving.Registry.Tests.Stores;

public sealed class ModelCacheTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    private ModelCache Cache => new(folder.Root, mostBytes: 10);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ADamagedCopyIsNotUsedAndIsReplaced()
    {
        var artifact = Add("model");
        folder.Write(artifact.Sha256, "modem");
        Assert.Null(Cache.Find(artifact));
        Assert.Equal("model"u8.ToArray(), Cache.Find(Add("model")));
    }

    [Fact]
    public void TheCopyUsedLongestAgoMakesRoom()
    {
        var (first, second) = (Add("1111"), Add("2222"));
        File.SetLastWriteTimeUtc(folder.PathOf(first.Sha256), DateTime.UtcNow.AddHours(-2));
        File.SetLastWriteTimeUtc(folder.PathOf(second.Sha256), DateTime.UtcNow.AddHours(-1));
        File.SetLastWriteTimeUtc(folder.Write("abandoned.tmp", "half"), DateTime.UtcNow.AddDays(-2));
        Cache.Find(first);
        var third = Add("3333");
        Add("larger than the whole cache");

        Assert.Equal(
            new[] { first.Sha256, third.Sha256 }.Order(),
            Directory.GetFiles(folder.Root).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void ACacheThatCannotBeWrittenIsEmpty()
    {
        var artifact = Add("model");
        var cache = new ModelCache(folder.Write("file", "in the folder's place"), mostBytes: 10);
        cache.Add(artifact, "model"u8.ToArray());
        Assert.Null(cache.Find(artifact));
    }

    private Artifact Add(string text)
    {
        var content = Encoding.UTF8.GetBytes(text);
        var artifact = new Artifact("", Convert.ToHexStringLower(SHA256.HashData(content)), content.Length);
        Cache.Add(artifact, content);
        return artifact;
    }
}
