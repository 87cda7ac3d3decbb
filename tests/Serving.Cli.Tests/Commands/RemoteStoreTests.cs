using System.Text;
using Serving.Cli.Tests.Processes;
using Serving.Registry;

namespace Serving.Cli.Tests.Commands;

public sealed class RemoteStoreTests : IDisposable
{
    private const string Line = "--target y --task regression --algorithm linear --no-reports --name line";

    private static readonly string Rows =
        $"size,y\n{string.Concat(Enumerable.Range(0, 60).Select(row => $"{row % 12},{row % 12}\n"))}";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task CommandsReadUrlsAndRecordNoPassword()
    {
        var (data, models) = (StoreServers.NewFolder("FTP"), StoreServers.NewFolder("SFTP"));
        workspace.Write("rows.csv", Rows);
        await workspace.SucceedAsync("convert rows.csv --output part.parquet");
        await UploadAsync(data, "part.parquet");
        workspace.Write("recipe.yaml", $"data: {{path: '{data}'}}");
        await workspace.SucceedAsync($"train --recipe ./recipe.yaml {Line}");
        await workspace.SucceedAsync("export models:/line/1 --output line.pmml");
        var model = await UploadAsync(models, "line.pmml");
        await workspace.SucceedAsync($"import {model} --name copy --reference {data}");

        var local = await workspace.SucceedAsync("score line.pmml rows.csv");
        Assert.Equal(61, local.Lines.Length);
        Assert.Equal(local.Output, (await workspace.SucceedAsync($"score {model} {data}")).Output);
        Assert.Equal(local.Output, (await workspace.SucceedAsync($"score models:/copy/1 {data}")).Output);

        var home = string.Concat(Directory.GetFiles(workspace.Home, "*", SearchOption.AllDirectories)
            .Select(file => File.ReadAllText(file, Encoding.Latin1)));
        Assert.All([data, model], url => Assert.Contains(url.Split('@', '?')[1], home));
        Assert.All([data, model], url => Assert.DoesNotContain(url.Split(':', '@')[2], home));
    }

    [Theory]
    [InlineData("train --recipe URL")]
    [InlineData("convert rows.csv --output URL.parquet")]
    [InlineData("models URL URL URL")]
    public async Task AUrlInTheWrongPlaceDoesNotShowItsPassword(string command)
    {
        workspace.Write("rows.csv", Rows);
        var outcome = await workspace.RunAsync(command.Replace("URL", "ftp://me:hunter2@127.0.0.1/a"));
        Assert.Contains("error: ", outcome.Error);
        Assert.DoesNotContain("hunter2", outcome.Error + outcome.Output);
    }

    [Fact]
    public async Task AServerStartsFromItsCacheWhileItsStoreIsOutOfReach()
    {
        var store = StoreServers.NewFolder("FTPS");
        workspace.Write("rows.csv", Rows);
        await workspace.SucceedAsync($"train rows.csv {Line} --stage Production --artifacts {store}");

        // The store's certificate is no longer trusted.
        workspace.Variables["SSL_CERT_FILE"] = workspace.Write("none.crt", "");
        var refused = await workspace.ShellAsync($"{Workspace.Program} score '{store}' rows.csv");
        using var server = await ServerProcess.StartAsync(workspace, $"--artifacts {store}");
        var reply = await server.PostAsync("/v1/models/line/predict", """{"size": 5}""");

        Assert.Contains("certificate", refused.Error);
        Assert.InRange((double)reply["predictions"]![0]!["prediction"]!, 4, 6);
        Assert.False(Path.Exists(Path.Combine(workspace.Home, "artifacts")));
    }

    [Fact]
    public async Task AServerWithAFolderLoadsNoStoresLibrary()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux lists a process's assemblies.");
        workspace.Write("rows.csv", Rows);
        await workspace.SucceedAsync($"train rows.csv {Line} --stage Production");
        using var server = await ServerProcess.StartAsync(workspace);
        await server.PostAsync("/v1/models/line/predict", """{"size": 5}""");

        var loaded = await File.ReadAllTextAsync($"/proc/{server.Process.Id}/maps");
        Assert.Contains("Serving.Registry.dll", loaded);
        Assert.All(["AWSSDK.", "Azure.", "FluentFTP.", "SshNet."], library => Assert.DoesNotContain(library, loaded));
    }

    private async Task<string> UploadAsync(string folder, string file)
    {
        using var store = ArtifactStore.Open(folder, workspace.PathOf("uploader"));
        var artifact = await store.WriteAsync(await File.ReadAllBytesAsync(workspace.PathOf(file)));
        return StoreServers.Within(folder, artifact.Key);
    }
}
