using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;

namespace Serving.Server.Mlflow;

/// <summary>The files of <c>mlflow-artifacts:</c> URIs, streamed both ways.</summary>
internal static class ArtifactProxy
{
    private const string Root = "/api/2.0/mlflow-artifacts/artifacts";

    public static void MapArtifactProxy(this IEndpointRouteBuilder routes)
    {
        routes.MapGet(Root, (RequestDelegate)ListAsync).RequireRole(Role.Read);
        routes.MapGet(Root + "/{**path}", (RequestDelegate)DownloadAsync).RequireRole(Role.Read);
        routes.MapPut(Root + "/{**path}", (RequestDelegate)UploadAsync).RequireRole(Role.Contribute);
        routes.MapDelete(Root + "/{**path}", (RequestDelegate)DeleteAsync).RequireRole(Role.Admin);
    }

    public static object Describe(FileEntry entry) =>
        new { Path = entry.Name, IsDir = entry.Size is null, FileSize = entry.Size };

    private static ModelRegistry RegistryOf(HttpContext context) => context.Service<ModelRegistry>();

    // Routing leaves an escaped slash as it is, and a client that lists such a name would ask for it unescaped.
    private static string PathOf(HttpContext context) =>
        (context.RouteText("path") ?? "").Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    private static async Task ListAsync(HttpContext context)
    {
        var folder = (await MlflowArguments.ReadAsync(context)).OptionalText("path") ?? "";
        var entries = await RegistryOf(context).Files.ListAsync(folder, context.RequestAborted);
        await MlflowJson.WriteAsync(context.Response, new { Files = entries.Select(Describe) });
    }

    private static async Task DownloadAsync(HttpContext context)
    {
        var registry = RegistryOf(context);
        var file = await registry.Files.FindAsync(PathOf(context), context.RequestAborted)
            ?? throw new RequestException(
                StatusCodes.Status404NotFound, $"There is no artifact {UserText.Quote(PathOf(context))}.");

        // Whatever it holds, a browser must save it rather than run it.
        var response = context.Response;
        response.ContentType = "application/octet-stream";
        response.ContentLength = file.Size;
        response.Headers.ContentDisposition = "attachment";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.ContentSecurityPolicy = "sandbox; default-src 'none'";
        try
        {
            await registry.Artifacts.CopyToAsync(file, response.Body, context.RequestAborted);
        }
        catch (RegistryException) when (!response.HasStarted)
        {
            response.Clear();
            throw;
        }
    }

    private static async Task UploadAsync(HttpContext context)
    {
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize =
            Limits.ArtifactBytes.Value;
        try
        {
            await RegistryOf(context).Files.WriteAsync(PathOf(context), context.Request.Body, context.RequestAborted);
        }
        catch (BadHttpRequestException error) when (error.StatusCode == StatusCodes.Status413PayloadTooLarge)
        {
            throw new RequestException(error.StatusCode, Limits.ArtifactBytes.Exceeded("The artifact"));
        }

        await MlflowJson.WriteAsync(context.Response, MlflowJson.Empty);
    }

    private static async Task DeleteAsync(HttpContext context)
    {
        await RegistryOf(context).Files.DeleteAsync(PathOf(context), context.RequestAborted);
        await MlflowJson.WriteAsync(context.Response, MlflowJson.Empty);
    }
}
