namespace Serving.Registry.Stores;

/// <summary>How the stores deal with this machine's files failing.</summary>
internal static class LocalDisk
{
    private static readonly TimeSpan AbandonedAfter = TimeSpan.FromDays(1);

    public static bool IsFault(Exception error) => error is IOException or UnauthorizedAccessException;

    public static bool IsMissing(Exception error) => error is FileNotFoundException or DirectoryNotFoundException;

    public static RegistryException Unavailable(string action, Exception error) =>
        new(RegistryFailure.Unavailable, $"Cannot {action}: {error.Message}", error);

    public static void Write(string folder, Action write) => Write(folder, () =>
    {
        write();
        return true;
    });

    public static T Write<T>(string folder, Func<T> write)
    {
        try
        {
            return write();
        }
        catch (Exception error) when (IsFault(error))
        {
            throw new RegistryException(
                RegistryFailure.Unavailable,
                $"Cannot store a file in {folder}: {error.Message} Check the folder's free space and permissions.",
                error);
        }
    }

    /// <summary>For work that may be left undone.</summary>
    public static void Try(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (IsFault(error))
        {
        }
    }

    /// <summary>Deletes the temporary files that killed processes have left.</summary>
    public static void DeleteAbandoned(string folder) => Try(() =>
    {
        var files = new DirectoryInfo(folder).GetFiles($"*{DurableFile.TemporarySuffix}");
        foreach (var file in files.Where(file => DateTime.UtcNow - file.LastWriteTimeUtc > AbandonedAfter))
        {
            file.Delete();
        }
    });
}
