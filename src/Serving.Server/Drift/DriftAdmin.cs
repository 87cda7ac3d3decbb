using System.ComponentModel;
using Microsoft.AspNetCore.Routing;
using Microsoft.OpenApi;
using Serving.Inference.Drift;
using Serving.Inference.Schema;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Admin;
using Serving.Server.Bulk;
using Serving.Server.Http;
using Serving.Server.Routing;
using Serving.Server.Scoring;
using Serving.Tables;

namespace Serving.Server.Drift;

internal static class DriftAdmin
{
    public static void MapDrift(this IEndpointRouteBuilder model)
    {
        model.MapGet("/drift", GetAsync).RequireRole(Role.Read)
            .WithSummary("Compares this server's recent traffic to a version with its reference")
            .WithQuery(SelectorQuery.Parameters);
        model.MapPut("/versions/{version}/reference", SetReferenceAsync).RequireRole(Role.Contribute)
            .WithSummary("Makes a version's reference for drift from the data file in the body")
            .DescribeBody(("application/octet-stream", new() { Type = JsonSchemaType.String, Format = "binary" }));
    }

    private static async Task<DriftReply> GetAsync(
        string name, HttpContext context, Router router, ServerOptions options)
    {
        var route = router.Find(name, SelectorQuery.Read(context.Request.Query) ?? VersionSelector.Production);
        await route.Load.Outcome.WaitAsync(context.RequestAborted);
        if (options.DriftWindow == TimeSpan.Zero)
        {
            throw new RequestException(
                StatusCodes.Status409Conflict, "This server tracks no drift: it was started with --drift-window 0.");
        }

        var report = route.Load.Drift?.Report();
        return new DriftReply(
            name,
            route.Version.Number,
            report?.Status ?? DriftStatus.NoReference,
            Summarise(report, route.Version),
            report?.Rows ?? 0,
            DriftReport.MinimumRows,
            options.DriftWindow.TotalSeconds,
            report?.Inputs ?? [],
            report?.Scores ?? []);
    }

    private static string Summarise(DriftReport? report, ModelVersion version)
    {
        if (report is null)
        {
            return "This version has no reference to compare traffic with. Give it a file of typical rows: " +
                $"serving reference {version.Model} {version.Number} FILE";
        }

        var rows = UserText.Count(report.Rows, "row");
        var worst = report.Inputs.Concat(report.Scores).Where(column => column.Status == report.Status);
        var names = UserText.List([.. worst.OrderByDescending(column => column.Psi).Select(column => column.Name)]);
        return report.Status switch
        {
            DriftStatus.TooFewRows => $"The window has {rows}, too few to tell. It takes {DriftReport.MinimumRows}.",
            DriftStatus.Stable => $"The last {rows} look like the reference.",
            DriftStatus.Moderate => $"The last {rows} differ somewhat from the reference in {names}.",
            _ => $"The last {rows} have drifted from the reference in {names}.",
        };
    }

    private static async Task<VersionReply> SetReferenceAsync(
        string name, string version, HttpContext context, VersionManager versions, Router router, ServerOptions options)
    {
        var uri = new ModelUri(name, VersionSelector.ForNumber(VersionSelector.ParseNumber(version)));
        var loaded = await versions.LoadAsync(uri, context.RequestAborted);
        RequestBody.RefuseMultipart(context.Request.ContentType);
        using var body = new RequestBody();
        await body.ReadAsync(context, options.MaxRequestBytes);
        var (changed, warnings) = await OwnThread.RunAsync(() =>
        {
            var reading = new TableOptions { MaxBytes = options.MaxRequestBytes };
            using var reader = BatchReader.Open(body.OpenRead(), loaded.Model.Schema, reading);
            return versions.SetReferenceAsync(loaded, reader, context.RequestAborted);
        });
        await router.CatchUpAsync(name, CancellationToken.None);
        return VersionReply.From(changed) with { Warnings = warnings.Count > 0 ? warnings : null };
    }

    internal sealed record DriftReply(
        string Model,
        int Version,
        [property: Description("That of the worst column.")] DriftStatus Status,
        string Message,
        long Rows,
        int MinimumRows,
        double WindowSeconds,
        IReadOnlyList<ColumnDrift> Inputs,
        IReadOnlyList<ColumnDrift> Scores);
}
