using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace Serving.Stores;

/// <summary>HDFS through its REST API.</summary>
internal sealed class WebHdfsAdapter(StoreUrl url) : IAdapter
{
    private readonly WebHdfsCluster cluster = new(url);

    public Task DownloadAsync(string path, Stream target, CancellationToken cancellation) => cluster.TransferAsync(
        new(HttpMethod.Get, path, "OPEN"), body: null, reply => reply.CopyToAsync(target, cancellation), cancellation);

    public async Task UploadAsync(string path, Stream content, CancellationToken cancellation)
    {
        var temporary = FileTrees.TemporaryFor(path);
        var body = new StreamContent(content) { Headers = { ContentType = new("application/octet-stream") } };
        await cluster.TransferAsync(
            new(HttpMethod.Put, temporary, "CREATE"), body, _ => Task.CompletedTask, cancellation);

        // HttpFS does not know the option, and answers false if the file is there.
        var rename = $"RENAME&renameoptions=OVERWRITE&destination={Uri.EscapeDataString($"/{path}")}";
        async Task<bool> RenameAsync() =>
            (bool?)(await CallAsync(HttpMethod.Put, temporary, rename, cancellation))?["boolean"] ?? true;
        if (!await RenameAsync())
        {
            await DeleteAsync(path, cancellation);
            if (!await RenameAsync())
            {
                throw new StoreException(Fault.Passing, "it could not be renamed");
            }
        }
    }

    public async Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation) =>
        Describe(path, Member(await CallAsync(HttpMethod.Get, path, "GETFILESTATUS", cancellation), "FileStatus"));

    public IAsyncEnumerable<StoredArtifact> ListAsync(string folder, CancellationToken cancellation) =>
        FileTrees.WalkAsync(folder, path => ListFolderAsync(path, cancellation));

    public Task DeleteAsync(string path, CancellationToken cancellation) =>
        CallAsync(HttpMethod.Delete, path, "DELETE", cancellation);

    public Fault? Diagnose(Exception failure) => null;

    public void Dispose() => cluster.Dispose();

    private static StoredArtifact? Describe(string path, JsonNode status)
    {
        var writtenAt = DateTimeOffset.FromUnixTimeMilliseconds((long)Member(status, "modificationTime"));
        return (string?)status["type"] == "DIRECTORY" ? null : new(path, (long)Member(status, "length"), writtenAt);
    }

    private static JsonNode Member(JsonNode? reply, string name) => reply?[name] ?? throw WebHdfsReplies.NotWebHdfs();

    private async Task<JsonNode?> CallAsync(
        HttpMethod method, string path, string operation, CancellationToken cancellation)
    {
        using var reply = await cluster.AskNameNodeAsync(new(method, path, operation), cancellation);
        return reply.IsSuccessStatusCode
            ? await WebHdfsReplies.ReadAsync(reply, cancellation)
            : throw WebHdfsReplies.NotWebHdfs();
    }

    private async IAsyncEnumerable<(string, StoredArtifact?)> ListFolderAsync(
        string folder, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var last = "";
        while (await ListPageAsync(folder, last, cancellation) is { } page)
        {
            var statuses = Member(page["partialListing"]?["FileStatuses"], "FileStatus").AsArray();

            // A file is listed as itself, with no name.
            foreach (var status in statuses.Where(status => (string?)status!["pathSuffix"] is [_, ..]))
            {
                last = (string)status!["pathSuffix"]!;
                yield return (FileTrees.Child(folder, last), Describe(FileTrees.Child(folder, last), status));
            }

            if ((long)Member(page, "remainingEntries") == 0)
            {
                break;
            }
        }
    }

    private async Task<JsonNode?> ListPageAsync(string folder, string last, CancellationToken cancellation)
    {
        try
        {
            var operation = $"LISTSTATUS_BATCH{(last == "" ? "" : $"&startAfter={Uri.EscapeDataString(last)}")}";
            return Member(await CallAsync(HttpMethod.Get, folder, operation, cancellation), "DirectoryListing");
        }
        catch (StoreException error) when (error.Fault == Fault.Missing && last == "")
        {
            return null;
        }
    }
}
