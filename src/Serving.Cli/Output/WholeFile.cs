using Serving.Stores;

namespace Serving.Cli.Output;

/// <summary>Writes an output file whole or not at all, so that a failure leaves any earlier one as it was.</summary>
internal static class WholeFile
{
    public static void RequireNotInput(string path, params string[] inputs)
    {
        if (File.Exists(path) && inputs.Any(input => File.Exists(input) && RealPath(input) == RealPath(path)))
        {
            throw new IOException($"Cannot write '{path}': it is also an input, which would be lost.");
        }
    }

    public static void Write(string path, Action<Stream> write)
    {
        if (path.Length == 0)
        {
            throw new IOException("The output file's name is empty.");
        }

        if (StoreUrl.IsUrl(path))
        {
            throw new IOException("Output cannot go to a URL. Name a file, and upload it afterwards.");
        }

        using (var device = OpenIfNotAFile(path))
        {
            if (device is not null)
            {
                write(device);
                return;
            }
        }

        var target = RealPath(path);
        var temporary = $"{target}.{Guid.NewGuid():N}.tmp";
        var stream = Create(temporary, path);

        // A second Ctrl+C ends the process without unwinding.
        EventHandler discard = (_, _) => File.Delete(temporary);
        AppDomain.CurrentDomain.ProcessExit += discard;
        try
        {
            using (stream)
            {
                KeepPermissions(target, stream);
                write(stream);
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
            AppDomain.CurrentDomain.ProcessExit -= discard;
        }
    }

    // Any part of a path may be a link, not only the last.
    private static string RealPath(string path)
    {
        var entry = new FileInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (!Directory.Exists(entry.DirectoryName))
        {
            return Path.GetFullPath(path);
        }

        entry = new FileInfo(Path.Join(RealPath(entry.DirectoryName), entry.Name));
        return entry.LinkTarget is null
            ? entry.FullName
            : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    // Renaming over a pipe or a device such as /dev/null would replace it.
    private static FileStream? OpenIfNotAFile(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        if (!stream.CanSeek)
        {
            return stream;
        }

        if (Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd")
        {
            // /dev/stdout may be a file that the shell appends to.
            stream.Seek(0, SeekOrigin.End);
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private static FileStream Create(string temporary, string path)
    {
        try
        {
            return Directory.Exists(path)
                ? throw new IOException($"Cannot write '{path}': it is a folder.")
                : new FileStream(temporary, FileMode.CreateNew, FileAccess.Write);
        }
        catch (Exception error) when (error is DirectoryNotFoundException or UnauthorizedAccessException)
        {
            var cause = error is DirectoryNotFoundException ? "does not exist" : "is not writable";
            throw new IOException($"Cannot write '{path}': its folder {cause}.", error);
        }
    }

    private static void KeepPermissions(string target, FileStream replacement)
    {
        if (!OperatingSystem.IsWindows() && File.Exists(target))
        {
            File.SetUnixFileMode(replacement.SafeFileHandle, File.GetUnixFileMode(target));
        }
    }
}
