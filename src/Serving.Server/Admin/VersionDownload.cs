using System.Globalization;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Serving.Inference.Files;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Bulk;
using Serving.Server.Http;
using Serving.Server.Scoring;

namespace Serving.Server.Admin;

/// <summary>Gives a version as it is served, with any reference that was set later, for scoring elsewhere.</summary>
internal static class VersionDownload
{
    public static void MapVersionDownload(this IEndpointRouteBuilder model) => model
        .MapGet("/file", DownloadAsync)
        .RequireRole(Role.Read)
        .WithSummary("Downloads a version as a model file, with its number in the header Model-Version")
        .WithQuery(SelectorQuery.Parameters);

    private static async Task<FileContentHttpResult> DownloadAsync(
        string name, HttpContext context, VersionManager versions)
    {
        var uri = new ModelUri(name, SelectorQuery.Read(context.Request.Query) ?? VersionSelector.Production);
        var loaded = await versions.LoadAsync(uri, context.RequestAborted);
        var file = await OwnThread.RunAsync(() => Task.FromResult(ModelFile.Write(loaded.Model)));
        context.Response.Headers["Model-Version"] = loaded.Version.Number.ToString(CultureInfo.InvariantCulture);
        return TypedResults.File(file, "application/octet-stream", name + ModelFile.Extension);
    }
}
