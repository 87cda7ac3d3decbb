using System.Runtime.CompilerServices;
using Azure;
using Azure.Identity;
using Azure.Storage;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;

namespace Serving.Stores;

/// <summary>Azure Blob Storage.</summary>
internal sealed class AzureAdapter(StoreUrl url) : IAdapter
{
    private const int BlockBytes = 8 << 20;

    private readonly BlobContainerClient container = Connect(url).GetBlobContainerClient(url.Host);

    public async Task DownloadAsync(string path, Stream target, CancellationToken cancellation)
    {
        var reply = await container.GetBlobClient(path).DownloadStreamingAsync(cancellationToken: cancellation);
        using var download = reply.Value;
        await download.Content.CopyToAsync(target, cancellation);
    }

    public Task UploadAsync(string path, Stream content, CancellationToken cancellation)
    {
        // One block at a time is sent straight from the stream, whose position then shows the progress.
        var blocks = new StorageTransferOptions
        {
            InitialTransferSize = BlockBytes,
            MaximumTransferSize = BlockBytes,
            MaximumConcurrency = 1,
        };
        return container.GetBlobClient(path)
            .UploadAsync(content, new BlobUploadOptions { TransferOptions = blocks }, cancellation);
    }

    public bool UploadsInParts(long size) => size > BlockBytes;

    public async Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation)
    {
        BlobProperties found = await container.GetBlobClient(path).GetPropertiesAsync(cancellationToken: cancellation);
        return new(path, found.ContentLength, found.LastModified);
    }

    public async IAsyncEnumerable<StoredArtifact> ListAsync(
        string folder, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var blobs = container.GetBlobsAsync(new GetBlobsOptions { Prefix = $"{folder}/".TrimStart('/') }, cancellation);
        await foreach (var page in blobs.AsPages(pageSizeHint: url.PageSize))
        {
            foreach (var blob in page.Values)
            {
                yield return new(blob.Name, blob.Properties.ContentLength!.Value, blob.Properties.LastModified!.Value);
            }
        }
    }

    public Task DeleteAsync(string path, CancellationToken cancellation) =>
        container.GetBlobClient(path).DeleteAsync(cancellationToken: cancellation);

    // Of two writers of one blob, the first to finish discards the other's blocks.
    public Fault? Diagnose(Exception failure) => failure switch
    {
        RequestFailedException { ErrorCode: "ContainerNotFound" or "ResourceNotFound" } => Fault.Lasting,
        RequestFailedException { ErrorCode: "InvalidBlockList" } => Fault.Passing,
        RequestFailedException { ErrorCode: "ServerBusy" } => Fault.Throttled,
        RequestFailedException { Status: > 0 and var status } => HttpFaults.Of(status),
        _ => null,
    };

    public void Dispose()
    {
    }

    private static BlobServiceClient Connect(StoreUrl url)
    {
        // An older version of the API than the SDK's own, which not every region or emulator has yet.
        var options = new BlobClientOptions(BlobClientOptions.ServiceVersion.V2025_01_05)
        {
            Retry = { MaxRetries = 0, NetworkTimeout = Timeout.InfiniteTimeSpan },
        };
        if (url is { User: null, Endpoint: null } && StoreUrl.Variable("AZURE_STORAGE_CONNECTION_STRING") is { } whole)
        {
            return new(whole, options);
        }

        var account = url.User ?? StoreUrl.Variable("AZURE_STORAGE_ACCOUNT") ?? throw new StoreException(
            Fault.Lasting,
            "name the storage account in the URL, in AZURE_STORAGE_ACCOUNT or in AZURE_STORAGE_CONNECTION_STRING");
        var endpoint = url.Endpoint ?? new Uri($"https://{account}.blob.core.windows.net");
        if ((url.Password ?? StoreUrl.Variable("AZURE_STORAGE_KEY")) is { } key)
        {
            return new(endpoint, new StorageSharedKeyCredential(account, key), options);
        }

        return StoreUrl.Variable("AZURE_STORAGE_SAS_TOKEN") is { } signature
            ? new(endpoint, new AzureSasCredential(signature), options)
            : new(endpoint, new DefaultAzureCredential(), options);
    }
}
