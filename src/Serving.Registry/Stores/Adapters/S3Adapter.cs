using System.Net;
using System.Runtime.CompilerServices;
using Amazon;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Amazon.S3.Transfer;

namespace Serving.Registry.Stores.Adapters;

/// <summary>Amazon S3, and what speaks its API.</summary>
internal sealed class S3Adapter(StoreUrl url) : IAdapter
{
    private readonly AmazonS3Client client = Connect(url);

    public async Task DownloadAsync(string path, Stream target, CancellationToken cancellation)
    {
        using var reply = await client.GetObjectAsync(url.Host, path, cancellation);
        await reply.ResponseStream.CopyToAsync(target, cancellation);
    }

    public async Task UploadAsync(string path, Stream content, CancellationToken cancellation)
    {
        using var transfer = new TransferUtility(client);
        var request = new TransferUtilityUploadRequest
        {
            BucketName = url.Host,
            Key = path,
            InputStream = content,
            AutoCloseStream = false,
        };
        await transfer.UploadAsync(request, cancellation);
    }

    public async Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation)
    {
        var found = await client.GetObjectMetadataAsync(url.Host, path, cancellation);
        return new(path, found.ContentLength, found.LastModified!.Value);
    }

    public async IAsyncEnumerable<StoredArtifact> ListAsync(
        string folder, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var request = new ListObjectsV2Request
        {
            BucketName = url.Host,
            Prefix = $"{folder}/".TrimStart('/'),
            MaxKeys = url.PageSize,
        };
        await foreach (var file in client.Paginators.ListObjectsV2(request).S3Objects.WithCancellation(cancellation))
        {
            yield return new(file.Key, file.Size!.Value, file.LastModified!.Value);
        }
    }

    public Task DeleteAsync(string path, CancellationToken cancellation) =>
        client.DeleteObjectAsync(url.Host, path, cancellation);

    public Fault? Diagnose(Exception error) => error switch
    {
        AmazonS3Exception { ErrorCode: "NoSuchBucket" } => Fault.Lasting,
        AmazonS3Exception { ErrorCode: "RequestTimeout" or "InternalError" or "NoSuchUpload" } => Fault.Passing,
        AmazonS3Exception { StatusCode: >= HttpStatusCode.Ambiguous and var status } => HttpFaults.Of((int)status),
        _ => null,
    };

    public void Dispose() => client.Dispose();

    private static AmazonS3Client Connect(StoreUrl url)
    {
        var config = new AmazonS3Config { MaxErrorRetry = 0, MaxStaleConnectionRetries = 0 };
        var region = url.Option("region");
        var endpoint = url.Endpoint?.ToString()
            ?? StoreUrl.Variable("AWS_ENDPOINT_URL_S3") ?? StoreUrl.Variable("AWS_ENDPOINT_URL");
        if (endpoint is not null)
        {
            // Other servers seldom have a host name for each bucket, and many refuse Amazon's newer checksums.
            config.ServiceURL = endpoint;
            config.AuthenticationRegion = region ?? StoreUrl.Variable("AWS_REGION") ?? "us-east-1";
            config.ForcePathStyle = true;
            config.RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED;
            config.ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED;
        }
        else if (region is not null)
        {
            config.RegionEndpoint = RegionEndpoint.GetBySystemName(region);
        }

        return (url.User, url.Password) switch
        {
            (null, null) => new(config),
            ({ } key, { } secret) => new(new BasicAWSCredentials(key, secret), config),
            _ => throw new StoreException(Fault.Lasting, "give both the access key and its secret, or neither"),
        };
    }
}
