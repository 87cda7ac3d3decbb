using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;
using Serving.Registry.Database;

namespace Serving.Registry.Copying;

/// <summary>What was copied, read back and found equal.</summary>
/// <param name="Damaged">A sentence for each artifact that the source itself has lost.</param>
public sealed record CopyReport(long Rows, int Files, long Bytes, IReadOnlyList<string> Damaged);

/// <summary>
/// Copies a registry as it stood at one moment, while others go on writing to it. The rows go last and in one
/// transaction, so a copy that is stopped leaves the target's database empty, and can be run again.
/// </summary>
public sealed class RegistryCopy(ModelRegistry source, ModelRegistry target)
{
    /// <summary>False where the two share their database.</summary>
    public bool CopiesRows { get; init; } = true;

    /// <summary>False where the two share their artifact store.</summary>
    public bool CopiesFiles { get; init; } = true;

    /// <summary>Told the files that are done, and how many there are.</summary>
    public Action<int, int>? Progress { get; init; }

    /// <summary>A number that changes with any row of a registry.</summary>
    public static Task<UInt128> DigestAsync(ModelRegistry registry, CancellationToken cancellation) =>
        registry.Database.ReadAsync(context => Task.FromResult(Digest(context)), cancellation);

    public async Task<CopyReport> RunAsync(CancellationToken cancellation = default)
    {
        if (CopiesRows)
        {
            await target.Database.ReadAsync(context => RequireEmptyAsync(context, cancellation), cancellation);
            await target.Artifacts.Users!.JoinAsync(cancellation);
        }

        return await source.Database.ReadAsync(
            async context =>
            {
                var files = CopiesFiles ? await ArtifactReferences.ListAsync(context, cancellation) : [];
                var report = await CopyFilesAsync(files, cancellation);
                var rows = CopiesRows
                    ? await target.Database.WriteAsync(into => CopyRowsAsync(context, into, cancellation), cancellation)
                    : 0;
                return report with { Rows = rows };
            },
            cancellation);
    }

    private static UInt128 Digest(RegistryContext context)
    {
        var reading = context.Database.CurrentTransaction!.GetDbTransaction();
        return TableCopy.InOrder(context).Aggregate(UInt128.Zero, (sum, table) => sum + table.Digest(reading).Sum);
    }

    private async Task<bool> RequireEmptyAsync(RegistryContext context, CancellationToken cancellation)
    {
        var isUsed = await context.Revision.AnyAsync(revision => revision.Number > 0, cancellation)
            || await context.Experiments.CountAsync(cancellation) > 1
            || await context.Runs.AnyAsync(cancellation)
            || await context.LoggedModels.AnyAsync(cancellation)
            || await context.Files.AnyAsync(cancellation)
            || await context.Jobs.AnyAsync(cancellation);
        return isUsed
            ? throw RegistryException.Conflict(
                $"The database {target.Database.Provider.Name} is in use already, and nothing in it was changed. " +
                "Copy into a new home or an empty database.")
            : true;
    }

    private async Task<CopyReport> CopyFilesAsync(List<Artifact> files, CancellationToken cancellation)
    {
        List<string> damaged = [];
        var bytes = 0L;
        foreach (var (index, file) in files.Index())
        {
            if (await TryCopyAsync(file, cancellation) is { } fault && !await HasCopyAsync(file, cancellation))
            {
                damaged.Add(fault);
            }
            else
            {
                await VerifyAsync(file, cancellation);
                bytes += file.Size;
            }

            Progress?.Invoke(index + 1, files.Count);
        }

        return new CopyReport(Rows: 0, files.Count - damaged.Count, bytes, damaged);
    }

    // One lost file must not make every later backup impossible.
    private async Task<string?> TryCopyAsync(Artifact file, CancellationToken cancellation)
    {
        try
        {
            await using var content = await source.Artifacts.OpenReadAsync(file, cancellation);
            var copy = await target.Artifacts.WriteAsync(content, cancellation);
            return copy == file ? null : $"The file {file.Key} is damaged: its content does not match its checksum.";
        }
        catch (RegistryException error) when (error.Kind == RegistryFailure.Damaged)
        {
            return error.Message;
        }
    }

    // As when a home's artifacts were moved before its database.
    private async Task<bool> HasCopyAsync(Artifact file, CancellationToken cancellation) =>
        (await target.Artifacts.FindAsync(file.Key, cancellation))?.Size == file.Size;

    private async Task VerifyAsync(Artifact file, CancellationToken cancellation)
    {
        await using var copy = await target.Artifacts.OpenReadAsync(file, cancellation);
        if (Convert.ToHexStringLower(await SHA256.HashDataAsync(copy, cancellation)) != file.Sha256)
        {
            throw new RegistryException(
                RegistryFailure.Damaged, $"The copy of {file.Key} reads back differently. Check where it was stored.");
        }
    }

    private async Task<long> CopyRowsAsync(RegistryContext from, RegistryContext into, CancellationToken cancellation)
    {
        await RequireEmptyAsync(into, cancellation);
        var identity = await into.Revision.Select(row => row.Identity).SingleAsync(cancellation);
        var reading = from.Database.CurrentTransaction!.GetDbTransaction();
        var writing = into.Database.CurrentTransaction!.GetDbTransaction();
        var tables = TableCopy.InOrder(into);
        target.Database.Provider.AllowLongPauses(writing);
        tables.AsEnumerable().Reverse().ToList().ForEach(table => table.Clear(writing));
        var rows = 0L;
        foreach (var table in tables)
        {
            table.Copy(reading, writing, target.Database.Provider, cancellation);
            var digest = table.Digest(reading);
            rows += digest == table.Digest(writing) ? digest.Rows : throw new RegistryException(
                RegistryFailure.Damaged, $"The copy of the table {table.Name} differs from it, so none was kept.");
        }

        await into.Revision.ExecuteUpdateAsync(row => row.SetProperty(own => own.Identity, identity), cancellation);
        return rows;
    }
}
