namespace Serving.Stores;

public static class Adapters
{
    /// <summary>The adapter for a URL's scheme. Only this loads an SDK.</summary>
    public static IAdapter For(StoreUrl url) => url.Scheme switch
    {
        "s3" => new S3Adapter(url),
        "az" => new AzureAdapter(url),
        "sftp" => new SftpAdapter(url),
        "ftp" or "ftps" => new FtpAdapter(url),
        _ => new WebHdfsAdapter(url),
    };
}
