using Serving.Registry.Stores;

namespace Serving.Registry;

/// <summary>
/// Local copies of a remote store's model files, by checksum. Processes may share it. It never fails: a copy that
/// cannot be read or written is one that it does not have.
/// </summary>
internal sealed class ModelCache(string folder, long mostBytes)
{
    public byte[]? Find(Artifact artifact)
    {
        var path = Path.Combine(folder, artifact.Sha256);
        byte[]? found = null;
        LocalDisk.Try(() =>
        {
            if (mostBytes > 0 && File.Exists(path)
                && File.ReadAllBytes(path) is var content && artifact.Matches(content))
            {
                found = content;
                File.SetLastWriteTimeUtc(path, DateTime.UtcNow);
            }
        });
        return found;
    }

    public void Add(Artifact artifact, ReadOnlyMemory<byte> content) => LocalDisk.Try(() =>
    {
        if (content.Length > mostBytes)
        {
            return;
        }

        using var file = new DurableFile(folder);
        MakeRoom(artifact);
        file.Append(content.Span);
        file.Commit(artifact.Sha256);
    });

    // The copies that were used longest ago go first.
    private void MakeRoom(Artifact artifact)
    {
        LocalDisk.DeleteAbandoned(folder);
        var total = artifact.Size;
        var others = new DirectoryInfo(folder).GetFiles()
            .Where(file => file.Name != artifact.Sha256 && file.Extension != DurableFile.TemporarySuffix);
        foreach (var file in others.OrderByDescending(file => file.LastWriteTimeUtc))
        {
            total += file.Length;
            if (total > mostBytes)
            {
                file.Delete();
            }
        }
    }
}
