using System.IO.Compression;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Schema;

namespace Serving.Tables.Parquet;

/// <summary>Where one Parquet file of a table is.</summary>
/// <param name="Name">Its path within the table's folder, or empty for a file on its own.</param>
/// <param name="IsShared">Whether its stream belongs to someone else, and stays open.</param>
internal sealed record ParquetLocation(string Name, Func<Stream> Open, bool IsShared = false)
{
    public void CopyTo(Stream destination)
    {
        using var source = Open();
        ParquetPart.RequireStart(source, Name);
        source.CopyTo(destination);
    }
}

/// <summary>A table that is spread over the files of a folder, as Spark writes it, or of a zip of one.</summary>
internal static class ParquetFolder
{
    // Folders whose log says which of the files are current. Reading them all would bring back deleted rows.
    private static readonly string[] Logs = ["_delta_log", ".hoodie"];

    public static void Zip(string folder, Stream destination) => FolderZip.Pack(
        PartsOf(folder).Select(part => (part.Name, (Action<Stream>)part.CopyTo)),
        CompressionLevel.NoCompression,
        destination);

    public static List<ParquetLocation> PartsOf(string folder) => Choose(
        $"'{folder}': it is a folder",
        FolderFiles.Enumerate(folder).Select(file => file.IsLink && !IsIgnored(file.Name)
            ? throw new InvalidInputException($"Cannot read '{folder}': {file.WhyNotFollowed}")
            : new ParquetLocation(file.Name, () => DataFile.Open(file.FullPath))));

    public static List<ParquetLocation> PartsOf(ZipArchive zip) => Choose(
        "the input: it is a zip",
        zip.Entries.Where(entry => entry.Name != "")
            .Select(entry => new ParquetLocation(entry.FullName, () => Unpack(entry))));

    private static List<ParquetLocation> Choose(string subject, IEnumerable<ParquetLocation> files)
    {
        var all = files.OrderBy(file => file.Name, StringComparer.Ordinal).ToList();
        if (all.SelectMany(file => file.Name.Split('/')).FirstOrDefault(Logs.Contains) is { } log)
        {
            throw new InvalidInputException(
                $"Cannot read {subject} whose {UserText.Quote(log)} says which rows are current. " +
                "Write the table out as plain Parquet.");
        }

        return all.FindAll(file => !IsIgnored(file.Name)) is [_, ..] parts
            ? parts
            : throw new InvalidInputException($"Cannot read {subject} with no Parquet files.");
    }

    private static Stream Unpack(ZipArchiveEntry entry)
    {
        using var packed = entry.Open();
        return DataFile.CopyToTemporary(packed);
    }

    private static bool IsIgnored(string path) => path.Split('/').Any(IsBookkeeping);

    // Such as _SUCCESS, _temporary and .part-0.crc.
    private static bool IsBookkeeping(string name) => name is ['.', ..] || (name is ['_', ..] && !name.Contains('='));
}
