using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using Amazon;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;

namespace Serving.Stores;

/// <summary>Amazon S3, and what speaks its API.</summary>
internal sealed class S3Adapter(StoreUrl url) : IAdapter
{
    private const long LeastPartBytes = 16 << 20;
    private const int MostParts = 10_000;

    private readonly AmazonS3Client client = Connect(url);

    public async Task DownloadAsync(string path, Stream target, CancellationToken cancellation)
    {
        using var reply = await ReadAsync(client.GetObjectAsync(url.Host, path, cancellation));
        await reply.ResponseStream.CopyToAsync(target, cancellation);
    }

    // The SDK's TransferUtility signs a body in chunks, which not every server decodes.
    public Task UploadAsync(string path, Stream content, CancellationToken cancellation) =>
        UploadsInParts(content.Length)
            ? UploadInPartsAsync(path, content, cancellation)
            : UploadWholeAsync(path, content, cancellation);

    public bool UploadsInParts(long size) => size > LeastPartBytes;

    public async Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation)
    {
        var found = await ReadAsync(client.GetObjectMetadataAsync(url.Host, path, cancellation));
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

    public Fault? Diagnose(Exception failure) => failure switch
    {
        AmazonS3Exception { ErrorCode: "NoSuchBucket" } => Fault.Lasting,
        AmazonS3Exception { ErrorCode: "RequestTimeout" or "InternalError" or "NoSuchUpload" } => Fault.Passing,
        AmazonS3Exception { ErrorCode: "SlowDown" } => Fault.Throttled,
        AmazonS3Exception { StatusCode: >= HttpStatusCode.Ambiguous and var status } => HttpFaults.Of((int)status),
        _ => null,
    };

    public void Dispose() => client.Dispose();

    private static AmazonS3Client Connect(StoreUrl url)
    {
        // Many servers refuse Amazon's newer checksums, and the signature covers the content already.
        var config = new AmazonS3Config
        {
            MaxErrorRetry = 0,
            MaxStaleConnectionRetries = 0,
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };

        // The SDK does not read AWS_DEFAULT_REGION, which the command line and the other SDKs do.
        var region = url.Option("region") ?? StoreUrl.Variable("AWS_REGION") ?? StoreUrl.Variable("AWS_DEFAULT_REGION");
        var endpoint = url.Endpoint?.ToString()
            ?? StoreUrl.Variable("AWS_ENDPOINT_URL_S3") ?? StoreUrl.Variable("AWS_ENDPOINT_URL");
        if (endpoint is not null)
        {
            // Other servers seldom have a host name for each bucket.
            config.ServiceURL = endpoint;
            config.AuthenticationRegion = region ?? "us-east-1";
            config.ForcePathStyle = true;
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

    // The answer to HEAD has no body, so its code is only the status's name.
    private static async Task<T> ReadAsync<T>(Task<T> call)
    {
        try
        {
            return await call;
        }
        catch (AmazonS3Exception error) when (error.ErrorCode is "AccessDenied" or nameof(HttpStatusCode.Forbidden))
        {
            throw new StoreException(
                Fault.Lasting,
                "access is denied. Check the credentials, and that they have s3:ListBucket as well as s3:GetObject: " +
                "without it, S3 also denies access to a file that is only absent" +
                (error.ErrorCode == "AccessDenied" ? $". The server said: {error.Message}" : ""));
        }
    }

    private async Task UploadWholeAsync(string path, Stream content, CancellationToken cancellation)
    {
        var whole = new PutObjectRequest
        {
            BucketName = url.Host,
            Key = path,
            InputStream = content,
            AutoCloseStream = false,
            UseChunkEncoding = false,
        };
        try
        {
            await client.PutObjectAsync(whole, cancellation);
        }
        catch (AmazonS3Exception error) when (error.StatusCode == HttpStatusCode.TooManyRequests)
        {
            // Google and Cloudflare allow one write a second to a key, and many runs log the same small files.
            if (!await WasJustWrittenAsync(path, content, cancellation))
            {
                throw;
            }
        }
    }

    [SuppressMessage("Security", "CA5351", Justification = "The protocol's ETag is MD5, and guards against no one.")]
    private async Task<bool> WasJustWrittenAsync(string path, Stream content, CancellationToken cancellation)
    {
        try
        {
            var found = await client.GetObjectMetadataAsync(url.Host, path, cancellation);
            content.Position = 0;
            var digest = Convert.ToHexString(await MD5.HashDataAsync(content, cancellation));
            return digest.Equals(found.ETag?.Trim('"'), StringComparison.OrdinalIgnoreCase)
                && DateTime.UtcNow - found.LastModified?.ToUniversalTime() < TimeSpan.FromMinutes(1);
        }
        catch (AmazonS3Exception)
        {
            return false;
        }
    }

    private async Task UploadInPartsAsync(string path, Stream content, CancellationToken cancellation)
    {
        var id = (await client.InitiateMultipartUploadAsync(url.Host, path, cancellation)).UploadId;
        var finish = new CompleteMultipartUploadRequest { BucketName = url.Host, Key = path, UploadId = id };
        var partBytes = Math.Max(LeastPartBytes, (content.Length / MostParts) + 1);
        try
        {
            for (var start = 0L; start < content.Length; start += partBytes)
            {
                content.Position = start;
                var part = new UploadPartRequest
                {
                    BucketName = url.Host,
                    Key = path,
                    UploadId = id,
                    PartNumber = (int)(start / partBytes) + 1,
                    PartSize = Math.Min(partBytes, content.Length - start),
                    InputStream = content,
                    UseChunkEncoding = false,
                };
                finish.AddPartETags(await client.UploadPartAsync(part, cancellation));
            }

            await client.CompleteMultipartUploadAsync(finish, cancellation);
        }
        catch
        {
            // Parts are charged for until their upload is aborted. If that fails too, the first failure matters more.
            using var patience = new CancellationTokenSource(url.Timeout);
            Task abort = client.AbortMultipartUploadAsync(url.Host, path, id, patience.Token);
            await abort.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }
}
