using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;
using Serving.Registry.Stores;

namespace Serving.Registry;

/// <summary>
/// Which databases use a store. Each leaves a mark there before it stores a file, since one database cannot tell
/// another's files from garbage.
/// </summary>
internal sealed class StoreUsers(IStore store, RegistryDatabase database)
{
    private const string Folder = "registries";

    private string? ownKey;

    /// <summary>Asks the store each time, since another database's take-over may have removed the mark.</summary>
    public async Task JoinAsync(CancellationToken cancellation)
    {
        var key = await OwnKeyAsync(cancellation);
        if (await store.FindAsync(key, cancellation) is null)
        {
            using var mark = store.Stage(Folder);
            await store.CommitAsync(mark, key, cancellation);
        }
    }

    /// <summary>The keys of other databases' marks.</summary>
    public async Task<List<string>> ListOthersAsync(CancellationToken cancellation)
    {
        var own = await OwnKeyAsync(cancellation);
        var keys = (await store.ListAsync(Folder, cancellation)).Select(mark => mark.Key);
        return [.. keys.Where(key => key != own && Guid.TryParse(Path.GetFileName(key), out _))];
    }

    private async Task<string> OwnKeyAsync(CancellationToken cancellation)
    {
        Task<RevisionRow> ReadRowAsync(RegistryContext context) => context.Revision.SingleAsync(cancellation);
        async Task<string> NameAsync(RegistryContext context) =>
            (await ReadRowAsync(context)).Identity ??= Guid.NewGuid().ToString("N");

        return ownKey ??= $"{Folder}/" + ((await database.ReadAsync(ReadRowAsync, cancellation)).Identity
            ?? await database.WriteAsync(NameAsync, cancellation));
    }
}
