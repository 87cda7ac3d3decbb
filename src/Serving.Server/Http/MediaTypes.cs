namespace Serving.Server.Http;

/// <summary>The forms that rows come in.</summary>
internal static class MediaTypes
{
    public const string Json = "application/json";
    public const string Csv = "text/csv";
    public const string ArrowStream = "application/vnd.apache.arrow.stream";
    public const string Parquet = "application/vnd.apache.parquet";
}
