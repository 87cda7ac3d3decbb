using Serving.Registry.Stores;
using Serving.Stores;

namespace Serving.Registry.Tests.Stores;

public sealed class FolderStoreTests : StoreContract
{
    protected override string NewUrl() => new Uri(Home.PathOf("a store")).AbsoluteUri;
}

public sealed class S3StoreTests() : RemoteStoreContract("S3")
{
    [Fact]
    public async Task AMissingBucketIsNotAMissingFile()
    {
        var artifact = await Artifacts.WriteAsync("model"u8.ToArray());
        var read = Open(Url.Replace("@serving/", "@absent/", StringComparison.Ordinal)).ReadAsync(artifact);
        Assert.Contains("bucket does not exist", await FailsAsync(RegistryFailure.Unavailable, read));
    }
}

public sealed class AzureStoreTests() : RemoteStoreContract("AZURE")
{
    [Fact]
    public async Task AMissingContainerIsNotAMissingFile()
    {
        var artifact = await Artifacts.WriteAsync("model"u8.ToArray());
        var read = Open(Url.Replace("@serving/", "@absent/", StringComparison.Ordinal)).ReadAsync(artifact);
        Assert.Contains("container does not exist", await FailsAsync(RegistryFailure.Unavailable, read));
    }

    [Fact]
    public async Task EmptyBlobsThatStandForFoldersAreNotCopied()
    {
        foreach (var marker in new[] { "table", "table/year=1", "table/year=1_$folder$" })
        {
            await PutAsync(marker, "");
        }

        await PutAsync("table/year=1/part", "rows");
        using var copy = await LocalCopy.DownloadAsync(StoreServers.Within(Url, "table"));
        Assert.EndsWith("part", Assert.Single(Directory.GetFiles(copy.Path, "*", SearchOption.AllDirectories)));
    }
}

public sealed class SftpStoreTests() : RemoteStoreContract("SFTP")
{
    private string KnownHosts => StoreUrl.Parse(Url).Option("known_hosts")!;

    [Theory]
    [InlineData("", "has no key for this host")]
    [InlineData("{0} {1} AAAAE2VjZHNh", "is not the one that")]
    [InlineData("{0} {1} {2}\n@revoked * {1} {2}", "is not the one that")]
    public async Task AHostIsRefusedUnlessKnownHostsTrustsItsKey(string lines, string cause)
    {
        var entry = File.ReadAllText(KnownHosts).Split(' ');
        var file = Home.Write("known_hosts", string.Format(null, lines, entry[0], entry[1], entry[2]));
        var write = Open(Url.Replace(KnownHosts, file, StringComparison.Ordinal)).WriteAsync("model"u8.ToArray());

        Assert.Contains(cause, await FailsAsync(RegistryFailure.Unavailable, write));
        Assert.Empty(await Artifacts.ListAsync().ToListAsync());
    }

    [Fact]
    public async Task APasswordSignsInAndATildeIsTheHome()
    {
        var artifact = await Artifacts.WriteAsync("model"u8.ToArray());
        var url = StoreUrl.Parse(Url);
        ArtifactStore SignIn(string password) => Open(
            $"sftp://serving:{password}@{url.Host}:{url.Port}/~/{Path.GetFileName(url.Path)}" +
            $"?known_hosts={KnownHosts}&timeout=120");

        Assert.Equal("model"u8.ToArray(), await SignIn(url.Password!).ReadAsync(artifact));
        Assert.Contains("denied", await FailsAsync(RegistryFailure.Unavailable, SignIn("wrong").ReadAsync(artifact)));
    }

    [Fact]
    public async Task APasswordIsTypedWhereOnlyKeyboardInteractiveSignInIsOffered()
    {
        var url = StoreServers.NewFolder("INTERACTIVE");
        var artifact = await Open(url).WriteAsync("model"u8.ToArray());
        Task<string> FailureAsync(string user) => FailsAsync(
            RegistryFailure.Unavailable,
            Open(url.Replace("//serving:", $"//{user}", StringComparison.Ordinal)).ReadAsync(artifact));

        Assert.Equal("model"u8.ToArray(), await Open(url).ReadAsync(artifact));
        Assert.Contains("denied (keyboard-interactive)", await FailureAsync("serving:wrong"));
        Assert.Contains("only one password", await FailureAsync("twice:"));
    }

    protected override string Through(int port)
    {
        var file = Home.Write("known_hosts", $"[127.0.0.1]:{port} {File.ReadAllText(KnownHosts).Split(' ', 2)[1]}");
        return base.Through(port).Replace(KnownHosts, file, StringComparison.Ordinal);
    }
}

public sealed class FtpStoreTests() : RemoteStoreContract("FTP");

/// <summary>This server also has only the older kind of listing, and refuses to rename over a file.</summary>
public sealed class FtpsStoreTests() : RemoteStoreContract("FTPS");

/// <summary>This server requires TLS sessions to be resumed, and is named by its IP address.</summary>
public sealed class VsftpdStoreTests() : RemoteStoreContract("VSFTPD")
{
    [Fact]
    public async Task OneConnectionTakesAThousandCommands()
    {
        await PutAsync("file", "rows");
        var url = StoreUrl.Parse(Url);
        using var adapter = Adapters.For(url);
        for (var call = 0; call < 500; call++)
        {
            Assert.Equal(4, (await adapter.FindAsync(url.PathOf("file"), default))!.Size);
        }
    }

    [Fact]
    public async Task SessionsAreResumedWithAHostNameToo()
    {
        var named = Open(Url.Replace("@127.0.0.1:", "@localhost:", StringComparison.Ordinal));
        await Task.WhenAll(Enumerable.Range(0, 24).Select(size => named.WriteAsync(new byte[size])));
        Assert.Equal(24, await named.ListAsync().CountAsync());
    }
}

public sealed class WebHdfsStoreTests() : RemoteStoreContract("WEBHDFS")
{
    [Fact]
    public async Task AFileIsReplacedWhereRenamingCannotOverwrite()
    {
        await PutAsync("httpfs/file", "first");
        await PutAsync("httpfs/file", "second");
        Assert.Equal(6, Assert.Single(await Store.ListAsync("httpfs", default)).Size);
    }
}
