using Serving.Inference;
using Serving.Registry.Stores;
using Serving.Stores;
using Serving.Tables;

namespace Serving.Cli;

/// <summary>A file or folder that a command reads. Only the command line reads URLs: a server's jobs cannot.</summary>
/// <param name="Path">Where it is on this machine.</param>
/// <param name="Source">Where it came from, with no secret in it.</param>
internal sealed record Input(string Path, string Source)
{
    /// <param name="name">A path, a URL or <c>-</c>. What a URL names is on disk only while it is being read.</param>
    public static async Task<T> ReadAsync<T>(string name, Func<Input, T> read, CancellationToken cancellation)
    {
        if (StoreUrl.AsLocalPath(name) is { } path)
        {
            return read(new(path, path switch
            {
                "" => throw new InvalidInputException("Cannot read '': there is no such file."),
                DataFile.StandardInput => "standard input",
                _ => System.IO.Path.GetFullPath(path),
            }));
        }

        using var copy = await LocalCopy.DownloadAsync(name, cancellation);
        string Renamed(Exception error) => error.Message.Replace(copy.Path, copy.Source, StringComparison.Ordinal);
        try
        {
            return read(new(copy.Path, copy.Source));
        }
        catch (Exception error) when (error is InvalidInputException or InvalidModelException)
        {
            throw new InvalidInputException(Renamed(error), error);
        }
    }

    public static Task ReadAsync(string name, Action<Input> read, CancellationToken cancellation) => ReadAsync(
        name,
        input =>
        {
            read(input);
            return input;
        },
        cancellation);
}
