using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Every artifact that a row points to. A test holds this to the columns of EF's model.</summary>
internal static class ArtifactReferences
{
    public static async Task<List<Artifact>> ListAsync(RegistryContext context, CancellationToken cancellation)
    {
        var models = await context.ListModelsAsync(cancellation);
        var ofVersions = models.SelectMany(model => model.Versions)
            .SelectMany(version => (Artifact?[])[version.Artifact, version.Original, version.Reference]);
        var ofFiles = await context.Files.Select(row => new Artifact(row.ArtifactKey, row.Sha256, row.Size))
            .ToListAsync(cancellation);

        // A job that has ended never reads its upload again, and its run has the data among its files.
        var jobs = await context.Jobs.AsNoTracking().Where(job => job.EndedAt == null).ToListAsync(cancellation);
        var ofJobs = jobs.Select(job => job.ToRecord().Request.Upload);
        return [.. ofVersions.Concat(ofFiles).Concat(ofJobs).OfType<Artifact>().Distinct()];
    }
}
