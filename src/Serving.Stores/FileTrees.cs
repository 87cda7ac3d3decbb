namespace Serving.Stores;

/// <summary>What the adapters of servers with real folders share.</summary>
internal static class FileTrees
{
    private const int DeepestFolder = 32;

    /// <summary>The path as SFTP and FTP take it: from the root, or after <c>~</c> from the user's home.</summary>
    public static string Absolute(string path, string start) =>
        path is "~" or ['~', '/', ..] ? $"/{$"{start.TrimEnd('/')}{path[1..]}".TrimStart('/')}" : $"/{path}";

    public static string Parent(string path) => path[..Math.Max(0, path.LastIndexOf('/'))];

    public static string Child(string folder, string name) => folder == "" ? name : $"{folder}/{name}";

    /// <summary>Where a file is uploaded, before it is renamed.</summary>
    public static string TemporaryFor(string path) => Child(Parent(path), $"{Guid.NewGuid():N}.tmp");

    /// <param name="list">One folder's entries by their paths, each with its file, or null if it is a folder.</param>
    public static async IAsyncEnumerable<StoredArtifact> WalkAsync(
        string folder, Func<string, IAsyncEnumerable<(string Path, StoredArtifact? File)>> list)
    {
        var waiting = new Stack<(string Path, int Depth)>([(folder, 0)]);
        while (waiting.TryPop(out var next))
        {
            await foreach (var (path, file) in list(next.Path))
            {
                if (file is not null)
                {
                    yield return file;
                }
                else
                {
                    waiting.Push(next.Depth < DeepestFolder
                        ? (path, next.Depth + 1)
                        : throw new StoreException(Fault.Lasting, "its folders go too deep, or its links form a loop"));
                }
            }
        }
    }
}
