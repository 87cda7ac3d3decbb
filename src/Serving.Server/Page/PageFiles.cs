using System.Collections.Frozen;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Routing;
using Microsoft.Net.Http.Headers;
using Serving.Server.Access;
using Serving.Server.Http;

namespace Serving.Server.Page;

/// <summary>Serves the web page from the assembly. Its files hold no data, so anyone may have them.</summary>
internal static class PageFiles
{
    private const string ResourcePrefix = "Page/";
    private const string Viewer = "runs/viewer.html";

    // Trusted types make the browser refuse innerHTML and its like, so text cannot become markup.
    private const string PagePolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
        "frame-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'; " +
        "require-trusted-types-for 'script'; trusted-types 'none'";

    // The viewer shows HTML artifacts. It has no origin, and they inherit its ban on loading anything.
    private const string ViewerPolicy =
        "sandbox allow-scripts; default-src 'none'; script-src 'self'; style-src 'unsafe-inline'; img-src data:; " +
        "frame-ancestors 'self'; base-uri 'none'; form-action 'none'";

    private static readonly Lazy<FrozenDictionary<string, PageFile>> Files = new(ReadAll);

    public static void MapPage(this IEndpointRouteBuilder routes)
    {
        routes.MapGet("/", context => ServeAsync(context, "index.html")).AllowAnyone();
        routes.MapGet("/page/{**path}", context => ServeAsync(context, context.RouteText("path") ?? ""))
            .AllowAnyone();
    }

    private static Task ServeAsync(HttpContext context, string path)
    {
        if (!Files.Value.TryGetValue(path, out var file))
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return Task.CompletedTask;
        }

        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = path == Viewer ? ViewerPolicy : PagePolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-cache";
        return TypedResults.Bytes(file.Content, file.MediaType, entityTag: file.Tag).ExecuteAsync(context);
    }

    private static FrozenDictionary<string, PageFile> ReadAll() => typeof(PageFiles).Assembly
        .GetManifestResourceNames()
        .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
        .ToFrozenDictionary(name => name[ResourcePrefix.Length..].Replace('\\', '/'), Read);

    private static PageFile Read(string resource)
    {
        using var stream = typeof(PageFiles).Assembly.GetManifestResourceStream(resource)!;
        var content = new byte[stream.Length];
        stream.ReadExactly(content);
        var mediaType = Path.GetExtension(resource) switch
        {
            ".html" => "text/html",
            ".css" => "text/css",
            ".svg" => "image/svg+xml",
            _ => "text/javascript",
        };
        var tag = new EntityTagHeaderValue($"\"{Convert.ToHexString(SHA256.HashData(content))}\"");
        return new(content, $"{mediaType}; charset=utf-8", tag);
    }

    private sealed record PageFile(byte[] Content, string MediaType, EntityTagHeaderValue Tag);
}
