using System.IO.Enumeration;
using Serving.Inference.Schema;

namespace Serving.Inference.Files;

/// <summary>A file in a folder, or a link to anything.</summary>
/// <param name="Name">Its path within the folder, with <c>/</c> between the parts.</param>
public sealed record FolderFile(string Name, string FullPath, long Length, bool IsLink)
{
    public string WhyNotFollowed =>
        $"{UserText.Quote(Name)} is a link, and links within a folder are not followed, since they could lead out " +
        "of it. Copy the folder with what its links point to, as 'cp -RL' does.";
}

/// <summary>
/// Lists a folder of a model or of data without following its links. The registry keeps what the folder holds for
/// others to download, so a link in a folder from elsewhere could publish any file that the user can read.
/// </summary>
public static class FolderFiles
{
    /// <summary>At any depth, in no order. The root itself may be a link.</summary>
    public static IEnumerable<FolderFile> Enumerate(string root, FileAttributes skipped = FileAttributes.None)
    {
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            IgnoreInaccessible = false,
            AttributesToSkip = skipped,
        };
        return new FileSystemEnumerable<FolderFile>(root, Describe, options)
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory || IsLink(ref entry),
            ShouldRecursePredicate = (ref entry) => !IsLink(ref entry),
        };
    }

    private static FolderFile Describe(ref FileSystemEntry entry)
    {
        var path = entry.ToFullPath();
        var name = Path.GetRelativePath(entry.RootDirectory.ToString(), path).Replace(Path.DirectorySeparatorChar, '/');
        return new(name, path, entry.Length, IsLink(ref entry));
    }

    private static bool IsLink(ref FileSystemEntry entry) => entry.ToFileSystemInfo().LinkTarget is not null;
}
