using System.Globalization;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Serving.Formats;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Lifecycle.Importing;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Bulk;
using Serving.Server.Http;
using Serving.Server.Routing;
using Serving.Tables;

namespace Serving.Server.Admin;

/// <summary>Imports the model in a request's body as a new version.</summary>
internal static class VersionUpload
{
    private static readonly string[] FormFields = ["model", "verify", "reference"];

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
            new("positive_class", "The class that the threshold applies to; by default the second."),
            new("targets", "Names for the outputs in the model's own order, separated by commas."),
            new("category_columns", "For LightGBM: the columns that had pandas' category type."),
            new("missing", "For XGBoost: the number that stood for a missing value."),
            new("floats", "The columns that were 32-bit floats, as names or patterns."),
            new("integers", "For Spark: the columns that had an integer type, as names or patterns."),
            new("tolerance", "How far a score may differ from that in the form's file 'verify'; 1e-5 by default."))
        .DescribeBody(("application/octet-stream", File()), ("multipart/form-data", Form()));

    private static OpenApiSchema File() => new() { Type = JsonSchemaType.String, Format = "binary" };

    private static OpenApiSchema Form() => new()
    {
        Type = JsonSchemaType.Object,
        Properties = FormFields.ToDictionary(field => field, IOpenApiSchema (_) => File()),
    };

    private static async Task<Created<VersionReply>> RegisterAsync(
        string name, HttpContext context, Caller caller, ImportRunner importer, Router router, ServerOptions options)
    {
        var query = context.Request.Query;
        var stage = (string?)query["stage"] is { } text ? StageNames.Parse(text) : Stage.None;
        caller.RequireRightToChange(stage);
        Names.CheckModel(name);
        var importOptions = ReadOptions(query);
        var (content, scores, typicalRows) = await ReadContentAsync(context, options.MaxRequestBytes);
        var expected = ReadExpected(scores, ReadNumber(query, "tolerance"), options.MaxRequestBytes);

        // Importing takes seconds and may use the pool, so it suits neither the pool nor a bulk thread.
        var details = new NewVersion(name)
        {
            Stage = stage,
            Force = query.ReadSwitch("force"),
            Description = query["description"],
            Source = "upload",
        };
        var (loaded, warnings) = await OwnThread.RunAsync(async () =>
        {
            var imported = VerifiedImport.Import(content, importOptions, expected);
            imported = typicalRows is null ? imported : WithReference(imported, typicalRows, options, context);
            var version = await importer.RegisterAsync(details, imported, content, caller.Name, context.RequestAborted);
            return (version, imported.Warnings);
        });
        await router.FollowAsync(loaded);
        var reply = VersionReply.From(loaded.Version) with { Warnings = warnings.IsEmpty ? null : warnings };
        return TypedResults.Created($"/admin/models/{name}/versions/{loaded.Version.Number}", reply);
    }

    private static ImportedModel WithReference(
        ImportedModel imported, byte[] rows, ServerOptions options, HttpContext context)
    {
        var reading = new TableOptions { MaxBytes = options.MaxRequestBytes };
        using var reader = BatchReader.Open(new MemoryStream(rows), imported.Model.Schema, reading);
        var (reference, warnings) = ReferenceData.Read(reader, new Scorer(imported.Model), context.RequestAborted);
        return imported with { Model = imported.Model.With(reference), Warnings = [.. imported.Warnings, .. warnings] };
    }

    private static async Task<(byte[] Model, byte[]? Scores, byte[]? Reference)> ReadContentAsync(
        HttpContext context, int maxBytes)
    {
        if (await MultipartForm.ReadAsync(context, FormFields, maxBytes) is { } parts)
        {
            return parts.TryGetValue("model", out var model)
                ? (model.Bytes, parts.GetValueOrDefault("verify")?.Bytes, parts.GetValueOrDefault("reference")?.Bytes)
                : throw RequestException.Invalid("The form lacks the field 'model'. With curl, use -F model=@FILE.");
        }

        RequestBody.RefuseMultipart(context.Request.ContentType);
        using var body = new RequestBody();
        await body.ReadAsync(context, maxBytes);
        return (body.Bytes.ToArray(), null, null);
    }

    private static ExpectedScores? ReadExpected(byte[]? scores, double? tolerance, int maxBytes) => scores switch
    {
        null when tolerance is null => null,
        null => throw RequestException.Invalid("A tolerance needs the library's scores, as a form's file 'verify'."),
        _ => ExpectedScores.Of(
            scores, new TableOptions { MaxBytes = maxBytes }, tolerance ?? ExpectedScores.DefaultTolerance),
    };

    private static ImportOptions ReadOptions(IQueryCollection query) => new()
    {
        Labels = ReadList(query, "labels"),
        Targets = ReadList(query, "targets"),
        PositiveClass = query["positive_class"],
        Threshold = ReadNumber(query, "threshold"),
        CategoryColumns = ReadList(query, "category_columns"),
        Missing = ReadNumber(query, "missing"),
        Floats = ReadList(query, "floats"),
        Integers = ReadList(query, "integers"),
    };

    private static string[] ReadList(IQueryCollection query, string name) =>
        ((string?)query[name])?.Split(',', StringSplitOptions.TrimEntries) ?? [];

    private static double? ReadNumber(IQueryCollection query, string name) => (string?)query[name] switch
    {
        null => null,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) => value,
        var text => throw RequestException.Invalid($"The {name} {UserText.Quote(text)} is not a number."),
    };
}
