using System.IO.Compression;

namespace Serving.Inference.Files;

/// <summary>Packs a folder so that equal content gives equal bytes, which the registry then stores once.</summary>
public static class FolderZip
{
    private static readonly DateTimeOffset NoTime = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <param name="files">Each file's path within the folder, and what writes its content.</param>
    public static byte[] Pack(IEnumerable<(string Path, Action<Stream> Write)> files, CompressionLevel compression)
    {
        using var zip = new MemoryStream();
        Pack(files, compression, zip);
        return zip.ToArray();
    }

    /// <param name="destination">It is left open. If it cannot seek, the bytes are different ones.</param>
    public static void Pack(
        IEnumerable<(string Path, Action<Stream> Write)> files, CompressionLevel compression, Stream destination)
    {
        using var archive = new ZipArchive(destination, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var (path, write) in files.OrderBy(file => file.Path, StringComparer.Ordinal))
        {
            var entry = archive.CreateEntry(path, compression);
            entry.LastWriteTime = NoTime;
            using var content = entry.Open();
            write(content);
        }
    }
}
