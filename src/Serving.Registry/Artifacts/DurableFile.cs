using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Serving.Registry;

/// <summary>A file being written. After a crash or a power cut it is either whole under its name, or absent.</summary>
internal sealed class DurableFile : IDisposable
{
    private const int ReadOnly = 0;

    private readonly string folder;
    private readonly string temporary;
    private readonly SafeFileHandle file;
    private long length;

    public DurableFile(string folder)
    {
        this.folder = folder;
        CreateFolder(folder);
        temporary = Path.Combine(folder, $"{Guid.NewGuid():N}.tmp");
        file = File.OpenHandle(temporary, FileMode.CreateNew, FileAccess.Write);
    }

    /// <returns>The length so far.</returns>
    public long Append(ReadOnlySpan<byte> content)
    {
        RandomAccess.Write(file, content, length);
        return length += content.Length;
    }

    /// <returns>The length.</returns>
    public long Commit(string name)
    {
        RandomAccess.FlushToDisk(file);
        file.Dispose();
        File.Move(temporary, Path.Combine(folder, name), overwrite: true);
        FlushFolder(folder);
        return length;
    }

    public void Dispose()
    {
        file.Dispose();
        File.Delete(temporary);
    }

    private static void CreateFolder(string folder)
    {
        if (!Directory.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
        {
            CreateFolder(parent);
            Directory.CreateDirectory(folder);
            FlushFolder(parent);
        }
    }

    // On Unix a new name is durable only once its folder is flushed, and .NET refuses to open a folder as a file.
    private static void FlushFolder(string folder)
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        var descriptor = Open(Encoding.UTF8.GetBytes(folder + '\0'), ReadOnly);
        if (descriptor < 0)
        {
            throw new IOException($"Cannot flush {folder}: {Marshal.GetLastPInvokeErrorMessage()}.");
        }

        using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
        RandomAccess.FlushToDisk(handle);
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);
}
