using Serving.Inference;
using Serving.Tables.Parquet;

namespace Serving.Tables;

/// <summary>Opens the files that users name.</summary>
public static class DataFile
{
    /// <summary>The path that stands for standard input.</summary>
    public const string StandardInput = "-";

    private const int BufferBytes = 1 << 16;

    /// <exception cref="InvalidInputException">The file cannot be opened.</exception>
    public static Stream Open(string path)
    {
        try
        {
            return path == StandardInput
                ? Console.OpenStandardInput()
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, BufferBytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = Directory.Exists(path) ? "it is a folder"
                : File.Exists(path) ? error.Message.TrimEnd('.')
                : "there is no such file";
            throw new InvalidInputException($"Cannot read '{path}': {cause}.", error);
        }
    }

    /// <summary>A file's bytes, or a folder's Parquet files as a zip that depends only on their content.</summary>
    /// <exception cref="InvalidInputException">The file cannot be read.</exception>
    public static DataBytes ReadAll(string path)
    {
        if (Directory.Exists(path))
        {
            return DataBytes.Of(zip => ParquetFolder.Zip(path, zip));
        }

        using var file = Open(path);
        DataBytes.RequireRoom(file.CanSeek ? file.Length : 0, "The file");
        return DataBytes.Of(file.CopyTo);
    }

    /// <summary>A copy that can seek, in a file that only this user can read and that goes when it is closed.</summary>
    internal static Stream CopyToTemporary(Stream source)
    {
        var copy = new FileStream(
            Path.GetTempFileName(),
            new FileStreamOptions { Access = FileAccess.ReadWrite, Options = FileOptions.DeleteOnClose });
        try
        {
            source.CopyTo(copy);
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }
}
