using System.Security.Cryptography;
using System.Text;
using Serving.Registry.Stores;
using Serving.Stores;

namespace Serving.Registry.Tests.Stores;

/// <summary>What every store must do.</summary>
public abstract class StoreContract : IDisposable
{
    private static readonly string[] OddNames =
    [
        "a b.csv", "café 東京.txt", "100%.txt", "at=10%3A30/part+1&2.parquet", "#1;[x]'y'(z),@.csv", ".hidden", "-l",
        "two..dots",
    ];

    private readonly List<IDisposable> opened = [];

    private protected TemporaryFolder Home { get; } = new();

    /// <summary>An empty store of this test's own.</summary>
    protected string Url => field ??= NewUrl();

    protected ArtifactStore Artifacts => field ??= Open(Url);

    private protected IStore Store => field ??= StoreUrl.AsLocalPath(Url) is { } folder
        ? new FolderStore(folder)
        : Keep(new RemoteStore(WithSmallPages(StoreUrl.Parse(Url)), Home.PathOf("transfers")));

    public void Dispose()
    {
        opened.ForEach(store => store.Dispose());
        Home.Dispose();
        GC.SuppressFinalize(this);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(70_000)]
    public async Task AFileIsWrittenFoundListedReadAndDeleted(int size)
    {
        var (content, before) = (RandomNumberGenerator.GetBytes(size), DateTimeOffset.UtcNow);
        var artifact = await Artifacts.WriteAsync(content);
        var found = (await Artifacts.FindAsync(artifact.Key))!;
        var listed = Assert.Single(await Artifacts.ListAsync().ToListAsync());

        Assert.Equal($"sha256/{Convert.ToHexStringLower(SHA256.HashData(content))}", artifact.Key);
        Assert.All([found, listed], file => Assert.Equal((artifact.Key, size), (file.Key, file.Size)));
        Assert.All([found, listed], file => Assert.InRange(file.WrittenAt, before.AddSeconds(-2), DateTimeOffset.Now));
        Assert.Equal(content, await Artifacts.ReadAsync(artifact));

        await Artifacts.DeleteAsync(artifact.Key);
        Assert.Empty(await Artifacts.ListAsync().ToListAsync());
    }

    /// <summary>Larger than one part of S3's and one block of Azure's.</summary>
    [Fact]
    public async Task ALargeFileIsStreamedBothWays()
    {
        var content = RandomNumberGenerator.GetBytes((17 << 20) + 1);
        await using var cannotSeek =
            new CryptoStream(new MemoryStream(content), new ToBase64Transform(), CryptoStreamMode.Read);
        var artifact = await Artifacts.WriteAsync(cannotSeek);
        using var copy = new MemoryStream();
        await Artifacts.CopyToAsync(artifact, copy);

        Assert.True(Encoding.ASCII.GetBytes(Convert.ToBase64String(content)).AsSpan().SequenceEqual(copy.ToArray()));
    }

    [Fact]
    public async Task AMissingFileIsDamageOnlyToThoseWhoReadIt()
    {
        var absent = new Artifact($"sha256/{new string('0', 64)}", new string('0', 64), 1);
        for (var round = 0; round < 2; round++)
        {
            Assert.Equal(round, await Artifacts.ListAsync().CountAsync());
            Assert.Null(await Artifacts.FindAsync(absent.Key));
            await Artifacts.DeleteAsync(absent.Key);
            Assert.Contains("is missing", await FailsAsync(RegistryFailure.Damaged, Artifacts.ReadAsync(absent)));
            await Artifacts.WriteAsync("makes the folder"u8.ToArray());
        }
    }

    [Fact]
    public async Task WritingAgainRepairsAFileAndRenewsItsTime()
    {
        var artifact = await Artifacts.WriteAsync("model"u8.ToArray());
        await PutAsync(artifact.Key, "modem");
        Assert.Contains("checksum", await FailsAsync(RegistryFailure.Damaged, Artifacts.ReadAsync(artifact)));
        await Artifacts.WriteAsync("model"u8.ToArray());
        var first = (await Artifacts.FindAsync(artifact.Key))!.WrittenAt;

        // Most stores keep whole seconds.
        await Task.Delay(1100);
        await Artifacts.WriteAsync("model"u8.ToArray());

        Assert.True(Assert.Single(await Artifacts.ListAsync().ToListAsync()).WrittenAt > first);
        Assert.Equal("model"u8.ToArray(), await Artifacts.ReadAsync(artifact));
    }

    [Fact]
    public async Task AListingGoesPastOnePageAndKeepsToItsFolder()
    {
        string[] keys = [.. Enumerable.Range(100, 104).Select(number => $"sha256/{number}"), "sha256/abandoned.tmp"];
        await Task.WhenAll(keys.Append("sha256-neighbour/file").Select(key => PutAsync(key, key)));

        Assert.Equal(keys, (await Store.ListAsync("sha256", default)).Select(file => file.Key).Order());
    }

    [Fact]
    public async Task OddNamesAreKeptAsTheyAre()
    {
        foreach (var key in OddNames.Select(name => $"odd/{name}"))
        {
            await PutAsync(key, key);
            using var text = new StreamReader((await Store.OpenAsync(key, default))!);
            Assert.Equal(key, await text.ReadToEndAsync());
        }

        var listed = await Store.ListAsync("odd", default);
        Assert.Equal(OddNames.Order(), listed.Select(file => file.Key["odd/".Length..]).Order());
        Assert.All(listed, file => Assert.Equal(Encoding.UTF8.GetByteCount(file.Key), file.Size));
        Assert.Null(await Store.FindAsync("odd", default));
    }

    protected abstract string NewUrl();

    protected static async Task<string> FailsAsync(RegistryFailure kind, Task call)
    {
        var error = await Assert.ThrowsAsync<RegistryException>(() => call);
        Assert.True(kind == error.Kind, error.Message);
        return error.ToString();
    }

    protected async Task PutAsync(string key, string content)
    {
        using var file = Store.Stage(Path.GetDirectoryName(key)!);
        file.Append(Encoding.UTF8.GetBytes(content));
        await Store.CommitAsync(file, key, default);
    }

    protected ArtifactStore Open(string url) => Keep(ArtifactStore.Open(url, Home.Root));

    protected T Keep<T>(T disposable)
        where T : IDisposable
    {
        opened.Add(disposable);
        return disposable;
    }

    private static StoreUrl WithSmallPages(StoreUrl url)
    {
        url.PageSize = 50;
        return url;
    }
}
