using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Serving.Registry.Stores;
using Serving.Stores;

namespace Serving.Registry.Tests.Stores;

/// <summary>What every store across a network must do as well.</summary>
public abstract partial class RemoteStoreContract(string server) : StoreContract
{
    [Fact]
    public async Task AnUploadThatBreaksOffLeavesTheEarlierFile()
    {
        await PutAsync("broken/file", "earlier");
        var url = StoreUrl.Parse(Url);
        using var adapter = Adapters.For(url);
        await Assert.ThrowsAnyAsync<Exception>(
            () => adapter.UploadAsync(url.PathOf("broken/file"), new BreakingStream(), default));

        using var text = new StreamReader((await Store.OpenAsync("broken/file", default))!);
        Assert.Equal("earlier", await text.ReadToEndAsync());
    }

    [Fact]
    public async Task AnOutageCostsFourAttemptsAndModelsStillLoadFromTheCache()
    {
        var model = await Artifacts.WriteCachedAsync("model"u8.ToArray());
        var broken = Keep(new BrokenServer(speaksHttp: server is "S3" or "AZURE" or "WEBHDFS"));
        var restarted = Open(Through(broken.Port));

        Assert.Equal("model"u8.ToArray(), await restarted.ReadCachedAsync(model));
        Assert.Equal(0, broken.Calls);
        AssertNamesNoSecret(await FailsAsync(RegistryFailure.Unavailable, restarted.ReadAsync(model)));
        Assert.Equal(4, broken.Calls);
    }

    [Fact]
    public async Task WrongCredentialsAreNotTakenForAMissingFile()
    {
        var artifact = await Artifacts.WriteAsync("model"u8.ToArray());
        var wrong = Convert.ToHexString(RandomNumberGenerator.GetBytes(16));
        var stranger = Open(Url.Replace(SecretOf(Url), wrong, StringComparison.Ordinal));

        var message = await FailsAsync(RegistryFailure.Unavailable, stranger.ReadAsync(artifact));
        await FailsAsync(RegistryFailure.Unavailable, stranger.FindAsync(artifact.Key));
        await FailsAsync(RegistryFailure.Unavailable, stranger.ListAsync().ToListAsync().AsTask());
        Assert.Contains($"Cannot read {StoreUrl.Parse(Url)}/{artifact.Key}: ", message);
        Assert.DoesNotContain(wrong, message);
    }

    [Fact]
    public async Task AFileOrAFolderIsCopiedToThisMachine()
    {
        await PutAsync("table/_SUCCESS", "");
        await PutAsync("table/year=2024/part 0", "rows");
        await PutAsync("table.csv", "neighbour");
        string path;
        using (var folder = await LocalCopy.DownloadAsync(StoreServers.Within(Url, "table/")))
        {
            path = folder.Path;
            Assert.Equal(2, Directory.GetFiles(path, "*", SearchOption.AllDirectories).Length);
            Assert.Equal("rows", await File.ReadAllTextAsync(Path.Combine(path, "year=2024", "part 0")));
            AssertNamesNoSecret(folder.Source);
        }

        using var file = await LocalCopy.DownloadAsync(StoreServers.Within(Url, "table/year=2024/part%200"));
        Assert.Equal("rows", await File.ReadAllTextAsync(file.Path));
        Assert.False(Path.Exists(path));
        await FailsAsync(RegistryFailure.NotFound, LocalCopy.DownloadAsync(StoreServers.Within(Url, "tab")));
    }

    protected override string NewUrl() => StoreServers.NewFolder(server);

    /// <summary>The store's URL with another port of loopback.</summary>
    protected virtual string Through(int port) => Address().Replace(Url, $"127.0.0.1:{port}");

    private static string SecretOf(string url) =>
        StoreUrl.Parse(url) is var parsed && parsed.Password is { } password ? password : parsed.Option("delegation")!;

    private void AssertNamesNoSecret(string text) => Assert.DoesNotContain(SecretOf(Url), text);

    [GeneratedRegex(@"127\.0\.0\.1:\d+")]
    private static partial Regex Address();

    /// <summary>Fails half way, whichever method reads it.</summary>
    private sealed class BreakingStream() : MemoryStream(new byte[1 << 20])
    {
        public override int Read(byte[] buffer, int offset, int count) => Position < Length / 2
            ? base.Read(buffer, offset, Math.Min(count, 1 << 16))
            : throw new IOException("The disk failed.");
    }
}
