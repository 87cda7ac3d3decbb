using Serving.Inference;
using Serving.Inference.Files;

namespace Serving.Server.Tests;

public sealed class VersionFileTests : IAsyncLifetime
{
    private const string Versions = "/admin/models/new/versions";

    private TestHost host = null!;

    public async ValueTask InitializeAsync() => host = await TestHost.ServeAsync();

    public ValueTask DisposeAsync() => host.DisposeAsync();

    [Fact]
    public async Task AnUploadsReferenceIsInItsFile()
    {
        Assert.Equal(1, (await UploadAsync(Rows(50))).Version);
        var (version, model) = await DownloadAsync("?stage=Staging");
        Assert.Equal("1", version);
        Assert.NotNull(model.Reference);
    }

    [Fact]
    public async Task AReferenceThatIsTooSmallRegistersNothing()
    {
        (await UploadAsync(Rows(49))).AssertProblem(400, "The reference has 49 rows");
        Assert.Equal(404, (int)(await host.GetAsync("/admin/models/new/file?version=1")).Status);
    }

    [Fact]
    public async Task AFileHasTheReferenceThatWasSetLater()
    {
        await host.SendAsync(HttpMethod.Post, Versions, new ByteArrayContent(new LightGbmSample().Bytes));
        Assert.Null((await DownloadAsync("?version=1")).Model.Reference);
        await host.PutAsync($"{Versions}/1/reference", Rows(50));
        Assert.NotNull((await DownloadAsync("?version=1")).Model.Reference);
    }

    private static string Rows(int count) => "x\n" + string.Join('\n', Enumerable.Range(0, count));

    private Task<Reply> UploadAsync(string reference) => host.SendAsync(
        HttpMethod.Post,
        $"{Versions}?stage=Staging",
        new MultipartFormDataContent
        {
            { new ByteArrayContent(new LightGbmSample().Bytes), "model", "model.txt" },
            { new StringContent(reference), "reference", "rows.csv" },
        });

    private async Task<(string Version, Model Model)> DownloadAsync(string query)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"/admin/models/new/file{query}");
        request.Headers.Authorization = new("Bearer", TestHost.AdminToken);
        using var response = await host.Http.SendAsync(request);
        var file = await response.EnsureSuccessStatusCode().Content.ReadAsByteArrayAsync();
        return (response.Headers.GetValues("Model-Version").Single(), ModelFile.Read(file));
    }
}
