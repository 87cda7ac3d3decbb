using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

internal static class FileQueries
{
    /// <summary>The files in a folder at any depth, as a range of the key: '0' is the character after '/'.</summary>
    public static IQueryable<FileRow> FilesBelow(this RegistryContext context, string folder)
    {
        var (first, end) = (folder + '/', folder + '0');
        return folder.Length == 0
            ? context.Files
            : context.Files.Where(row => row.Path.CompareTo(first) >= 0 && row.Path.CompareTo(end) < 0);
    }

    /// <summary>Adds a file or replaces its content.</summary>
    public static async Task SetFileAsync(
        this RegistryContext context, string path, Artifact content, CancellationToken cancellation)
    {
        var row = await context.Files.FindAsync([path], cancellation)
            ?? context.Files.Add(new FileRow { Path = path }).Entity;
        row.Set(content);
    }

    public static Task<int> DeleteFolderAsync(
        this RegistryContext context, string folder, CancellationToken cancellation) =>
        context.FilesBelow(folder).ExecuteDeleteAsync(cancellation);
}
