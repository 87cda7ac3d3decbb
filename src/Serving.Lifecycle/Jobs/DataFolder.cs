using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Schema;

namespace Serving.Lifecycle.Jobs;

/// <summary>The only files of the server that a job may name.</summary>
/// <param name="folder">Null when there is none, so that no file can be named.</param>
/// <param name="home">Never readable, even within the folder: an error about a file can quote the admin token.</param>
/// <param name="owner">What messages call the process that has the folder.</param>
public sealed class DataFolder(string? folder, string home, string owner = "server")
{
    private const int MostLinks = 40;
    private const int LongestName = 1024;

    /// <summary>The full path, with no link in it, of a file or a folder of Parquet files.</summary>
    /// <exception cref="InvalidInputException">It does not exist, or is not within the data folder.</exception>
    public string Locate(string name)
    {
        if (folder is null)
        {
            throw Refuse(name, $"the {owner} has no data folder. Upload the data, or start it with --data-folder");
        }

        if (name.Length is 0 or > LongestName || name.Contains('\0'))
        {
            throw Refuse(name, "it is not a path");
        }

        try
        {
            return Check(name, Resolve(folder), Resolve(Path.Combine(folder, name)));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Refuse(name, $"the {owner} may not read it, or its links form a loop");
        }
    }

    private string Check(string name, string root, string path)
    {
        if (!IsWithin(path, root))
        {
            throw Refuse(name, $"it is outside the {owner}'s data folder. Give a path within that folder");
        }

        var realHome = Resolve(home);
        if (IsWithin(path.ToUpperInvariant(), realHome.ToUpperInvariant()) || IsWithin(realHome, path))
        {
            throw Refuse(name, $"it is part of the {owner}'s home, or holds it. Keep data elsewhere");
        }

        if (!Path.Exists(path))
        {
            throw Refuse(
                name, $"there is no such file in the {owner}'s data folder. To upload one, use -F data=@FILE");
        }

        var hasLinks = Directory.Exists(path) && FolderFiles.Enumerate(path).Any(file => file.IsLink);
        return hasLinks ? throw Refuse(name, "it is a folder with links in it. Replace them with the files") : path;
    }

    private static bool IsWithin(string path, string folder) => path == folder || path.StartsWith(
        Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar,
        StringComparison.Ordinal);

    private static string Resolve(string path)
    {
        var links = 0;
        return Follow(Path.GetFullPath(path));

        string Follow(string full)
        {
            full = Path.TrimEndingDirectorySeparator(full);
            if (Path.GetDirectoryName(full) is not { } parent)
            {
                return full;
            }

            parent = Follow(parent);
            var entry = Path.Combine(parent, Path.GetFileName(full));
            if (new FileInfo(entry).LinkTarget is not { } target)
            {
                return entry;
            }

            return ++links <= MostLinks ? Follow(Path.GetFullPath(target, parent)) : throw new IOException();
        }
    }

    private static InvalidInputException Refuse(string name, string cause) =>
        new($"Cannot read {UserText.Quote(name)}: {cause}.");
}
