using System.Globalization;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Serving.Formats;
using Serving.Inference.Schema;
using Serving.Lifecycle.Importing;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Bulk;
using Serving.Server.Http;
using Serving.Server.Routing;

namespace Serving.Server.Admin;

/// <summary>Imports the model in a request's body as a new version.</summary>
internal static class VersionUpload
{
    public static void MapVersionUpload(this IEndpointRouteBuilder model) => model
        .MapPost("/versions", RegisterAsync)
        .RequireRole(Role.Contribute)
        .WithSummary("Imports and registers the model in the body: a file, or a zip of a folder")
        .WithQuery(
            new("stage", "The stage to put it in. Production needs the admin role."),
            new("force", $"true or false. {StageRequest.ForceDescription}"),
            new("description", "A note to keep with the version."),
            new("labels", "Names for the classes in the model's own order, separated by commas."),
            new("threshold", "The probability from which the positive class is predicted."),
            new("positive_class", "The class that the threshold applies to; by default the second."))
        .DescribeBody(("application/octet-stream", new() { Type = JsonSchemaType.String, Format = "binary" }));

    private static async Task<Created<VersionReply>> RegisterAsync(
        string name, HttpContext context, Caller caller, ImportRunner importer, Router router, ServerOptions options)
    {
        var query = context.Request.Query;
        var stage = (string?)query["stage"] is { } text ? StageNames.Parse(text) : Stage.None;
        caller.RequireRightToChange(stage);
        Names.CheckModel(name);
        var importOptions = ReadOptions(query);
        var content = await ReadContentAsync(context, options.MaxRequestBytes);

        // Importing takes seconds and may use the pool, so it suits neither the pool nor a bulk thread.
        var details = new NewVersion(name)
        {
            Stage = stage,
            Force = query.ReadSwitch("force"),
            Description = query["description"],
            Source = "upload",
        };
        var loaded = await OwnThread.RunAsync(() => importer.RegisterAsync(
            details, ModelImporter.Import(content, importOptions), content, caller.Name, context.RequestAborted));
        await router.FollowAsync(loaded);
        return TypedResults.Created(
            $"/admin/models/{name}/versions/{loaded.Version.Number}", VersionReply.From(loaded.Version));
    }

    private static async Task<byte[]> ReadContentAsync(HttpContext context, int maxBytes)
    {
        RequestBody.RefuseMultipart(context.Request.ContentType);
        using var body = new RequestBody();
        await body.ReadAsync(context, maxBytes);
        return body.Bytes.ToArray();
    }

    private static ImportOptions ReadOptions(IQueryCollection query) => new()
    {
        Labels = ((string?)query["labels"])?.Split(',', StringSplitOptions.TrimEntries) ?? [],
        PositiveClass = query["positive_class"],
        Threshold = (string?)query["threshold"] switch
        {
            null => null,
            var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) =>
                value,
            var text => throw RequestException.Invalid($"The threshold {UserText.Quote(text)} is not a number."),
        },
    };
}
