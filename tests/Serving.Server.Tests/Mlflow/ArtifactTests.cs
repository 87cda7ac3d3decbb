using static Serving.Server.Tests.Mlflow.MlflowClient;

namespace Serving.Server.Tests.Mlflow;

public sealed class ArtifactTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Invalid = "INVALID_PARAMETER_VALUE";

    private readonly MlflowClient mlflow = new(served.Host);

    [Fact]
    public async Task AFolderIsListedAndDeletedWithoutTouchingItsNeighbours()
    {
        foreach (var path in new[] { "t/a/caf%C3%A9%20100%25.txt", "t/a/b/c", "t/a0/kept", "t/a.kept", "t/A/kept" })
        {
            await mlflow.UploadAsync(path, "four");
        }

        var before = (await served.Host.GetAsync($"{Artifacts}?path=t/a")).Json["files"]!.AsArray();
        await served.Host.SendAsync(HttpMethod.Delete, $"{Artifacts}/t/a");
        var after = (await served.Host.GetAsync($"{Artifacts}?path=t")).Json["files"]!.AsArray();

        Assert.Equal(
            [("b", true, null), ("café 100%.txt", false, (int?)4)],
            before.Select(file => ((string)file!["path"]!, (bool)file["is_dir"]!, (int?)file["file_size"])));
        Assert.Equal(["A", "a.kept", "a0"], after.Select(file => (string)file!["path"]!));
        AssertError(await mlflow.DownloadAsync("t/a/b/c"), 404, "RESOURCE_DOES_NOT_EXIST", "t/a/b/c");
    }

    [Theory]
    [InlineData("a/..%2F..%2Fregistry.db")]
    [InlineData("a/%252e%252e/b")]
    [InlineData("a/..%5Cb")]
    [InlineData("a/b%0Ac")]
    public async Task APathThatCouldLeaveAFolderIsRefused(string path)
    {
        AssertError(await mlflow.UploadAsync(path, "x"), 400, Invalid, "an artifact's path");
        AssertError(await mlflow.DownloadAsync(path), 400, Invalid, "an artifact's path");
        AssertError(await served.Host.GetAsync($"{Artifacts}?path={path}"), 400, Invalid, "an artifact's path");
    }

    [Fact]
    public async Task AnEscapedSlashIsASlash()
    {
        await mlflow.UploadAsync("slash/a%2Fb.txt", "x");
        Assert.Equal("x", (await mlflow.DownloadAsync("slash/a/b.txt")).Text);
    }

    [Fact]
    public async Task OneNameCannotBeBothAFileAndAFolder()
    {
        await mlflow.UploadAsync("both/a/b", "x");
        AssertError(await mlflow.UploadAsync("both/a", "x"), 400, Invalid, "both a file and a folder");
        AssertError(await mlflow.UploadAsync("both/a/b/c", "x"), 400, Invalid, "both a file and a folder");
    }

    [Fact]
    public async Task AnUploadedPageIsServedAsAnAttachment()
    {
        await mlflow.UploadAsync("page/a.html", "<script></script>");
        using var request = new HttpRequestMessage(HttpMethod.Get, $"{Artifacts}/page/a.html");
        request.Headers.Authorization = new("Bearer", TestHost.AdminToken);
        using var response = await served.Host.Http.SendAsync(request);
        var headers = response.Content.Headers;
        Assert.Equal("application/octet-stream attachment", $"{headers.ContentType} {headers.ContentDisposition}");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(65_536)]
    [InlineData(3_000_001)]
    public async Task AFileComesBackWhole(int size)
    {
        var content = new string(Random.Shared.GetItems<char>("abcdef", size));
        await mlflow.UploadAsync($"whole/{size}", content);
        Assert.Equal(content, (await mlflow.DownloadAsync($"whole/{size}")).Text);
    }

    [Theory]
    [InlineData(10, 10)]
    [InlineData(11, 5)]
    [InlineData(200_000, 200_000)]
    [InlineData(200_001, 131_072)]
    public async Task ADamagedFileNeverArrivesAsIfWhole(int size, int damagedSize)
    {
        await using var host = await TestHost.ServeAsync();
        var client = new MlflowClient(host);
        await client.UploadAsync("damaged", new string('a', size));
        var file = (await host.Registry.Files.FindAsync("damaged"))!;
        File.WriteAllBytes(Path.Combine(host.Registry.Home, "artifacts", file.Key), new byte[damagedSize]);

        if (size < 100 || size != damagedSize)
        {
            AssertError(await client.DownloadAsync("damaged"), 409, "DATA_LOSS", "checksum");
        }
        else
        {
            await Assert.ThrowsAsync<HttpRequestException>(() => client.DownloadAsync("damaged"));
        }
    }
}
