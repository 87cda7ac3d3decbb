using System.ComponentModel;
using Microsoft.AspNetCore.Routing;
using Serving.Inference.Compatibility;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Shadow;

namespace Serving.Server.Admin;

/// <summary>What someone who is about to promote a version wants to know.</summary>
internal static class VersionComparison
{
    public static void MapComparison(this IEndpointRouteBuilder model) => model
        .MapGet("/versions/{version}/comparison", CompareAsync)
        .RequireRole(Role.Read)
        .WithSummary("Compares a version with Production: metrics, what changes for callers, and shadow results");

    private static async Task<Comparison> CompareAsync(
        string name, string version, ModelRegistry registry, ShadowQueue shadow, CancellationToken cancellation)
    {
        var model = await registry.Models.GetAsync(name, cancellation);
        var candidate = model.Resolve(VersionSelector.ForNumber(VersionSelector.ParseNumber(version)));
        var production = model.Find(VersionSelector.Production);
        return new Comparison(
            name,
            await DescribeAsync(candidate, registry, cancellation),
            await ListChangesAsync(production, candidate, new CompatibilityCheck(registry), cancellation),
            production is null ? null : await DescribeAsync(production, registry, cancellation),
            shadow.Find(production, candidate)?.Report(model));
    }

    private static async Task<IReadOnlyList<SignatureChange>> ListChangesAsync(
        ModelVersion? production, ModelVersion candidate, CompatibilityCheck check, CancellationToken cancellation) =>
        await check.ReadSignatureAsync(candidate, cancellation) is { } next
            ? (await check.ReadSignatureAsync(production, cancellation))?.ChangesTo(next) ?? []
            : [new(Breaking: true, $"It cannot be served. {candidate.WhyUnservable ?? "Its file is damaged."}")];

    private static async Task<ComparedVersion> DescribeAsync(
        ModelVersion version, ModelRegistry registry, CancellationToken cancellation)
    {
        var run = version.RunId is { } id ? await registry.Runs.GetAsync(id, cancellation) : null;
        var metrics = run?.Metrics.Where(metric => double.IsFinite(metric.Value)).ToDictionary() ?? [];
        return new ComparedVersion(version.Number, version.Stage, metrics, version.RunId);
    }

    internal sealed record ComparedVersion(
        int Version,
        Stage Stage,
        [property: Description("Those of its run, each on that run's own rows.")] Dictionary<string, double> Metrics,
        string? RunId = null);

    internal sealed record Comparison(
        string Model,
        ComparedVersion Candidate,
        IReadOnlyList<SignatureChange> Changes,
        ComparedVersion? Production = null,
        ShadowReport? Shadow = null);
}
