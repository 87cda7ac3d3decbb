using System.Runtime.CompilerServices;
using Renci.SshNet;
using Renci.SshNet.Common;
using Renci.SshNet.Sftp;

namespace Serving.Stores;

internal sealed class SftpAdapter(StoreUrl url) : IAdapter
{
    private readonly Connections<SftpClient> connections = new(cancellation => SshSignIn.RunAsync(url, cancellation));

    public Task DownloadAsync(string path, Stream target, CancellationToken cancellation) =>
        connections.UseAsync(client => client.DownloadFileAsync(At(client, path), target, cancellation), cancellation);

    public Task UploadAsync(string path, Stream content, CancellationToken cancellation) => connections.UseAsync(
        async client =>
        {
            var temporary = At(client, FileTrees.TemporaryFor(path));
            await MakeFolderAsync(client, FileTrees.Parent(temporary), cancellation);
            await client.UploadFileAsync(content, temporary, cancellation);
            await ReplaceAsync(client, temporary, At(client, path), cancellation);
        },
        cancellation);

    public async Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation) =>
        await LookAsync(path, cancellation) is { } found ? Describe(path, found) : null;

    public IAsyncEnumerable<StoredArtifact> ListAsync(string folder, CancellationToken cancellation) =>
        FileTrees.WalkAsync(folder, path => ListFolderAsync(path, cancellation));

    public Task DeleteAsync(string path, CancellationToken cancellation) =>
        connections.UseAsync(client => client.DeleteFileAsync(At(client, path), cancellation), cancellation);

    public Fault? Diagnose(Exception failure) => failure switch
    {
        SftpPathNotFoundException => Fault.Missing,
        SshConnectionException or SshOperationTimeoutException or ObjectDisposedException => Fault.Passing,
        SshAuthenticationException or SftpException => Fault.Lasting,
        SshException => Fault.Passing,
        _ => null,
    };

    public void Dispose() => connections.Dispose();

    private static string At(SftpClient client, string path) => FileTrees.Absolute(path, client.WorkingDirectory);

    private static StoredArtifact? Describe(string path, SftpFileAttributes entry) =>
        entry.IsDirectory ? null : new(path, entry.Size, entry.LastWriteTimeUtc);

    private static async Task MakeFolderAsync(SftpClient client, string folder, CancellationToken cancellation)
    {
        if (folder == "" || await client.ExistsAsync(folder, cancellation))
        {
            return;
        }

        await MakeFolderAsync(client, FileTrees.Parent(folder), cancellation);
        try
        {
            await client.CreateDirectoryAsync(folder, cancellation);
        }
        catch (SftpException)
        {
            // Another writer may have made it meanwhile.
            if (!await client.ExistsAsync(folder, cancellation))
            {
                throw;
            }
        }
    }

    // The protocol's own rename refuses to replace a file. Most servers have OpenSSH's, which does.
    private static async Task ReplaceAsync(SftpClient client, string from, string to, CancellationToken cancellation)
    {
        try
        {
            client.RenameFile(from, to, isPosix: true);
        }
        catch (NotSupportedException)
        {
            if (await client.ExistsAsync(to, cancellation))
            {
                await client.DeleteFileAsync(to, cancellation);
            }

            await client.RenameFileAsync(from, to, cancellation);
        }
    }

    private Task<SftpFileAttributes?> LookAsync(string path, CancellationToken cancellation) => connections.UseAsync(
        async client =>
        {
            try
            {
                return await client.GetAttributesAsync(At(client, path), cancellation);
            }
            catch (SftpPathNotFoundException)
            {
                return null;
            }
        },
        cancellation);

    private async IAsyncEnumerable<(string, StoredArtifact?)> ListFolderAsync(
        string folder, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var entries = await LookAsync(folder, cancellation) is not { IsDirectory: true } ? [] :
            await connections.UseAsync(
                client => client.ListDirectoryAsync(At(client, folder), cancellation).ToListAsync().AsTask(),
                cancellation);
        foreach (var entry in entries.Where(entry => entry.Name is not ("." or "..")))
        {
            var path = FileTrees.Child(folder, entry.Name);
            var found = entry.IsSymbolicLink ? await LookAsync(path, cancellation) : entry.Attributes;
            yield return (path, Describe(path, found ?? entry.Attributes));
        }
    }
}
