using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Serving.Registry.Stores;

/// <summary>A file being written. After a crash or a power cut it is either whole under its name, or absent.</summary>
internal sealed class DurableFile : IDisposable
{
    public const string TemporarySuffix = ".tmp";

    private const int ReadOnly = 0;

    private readonly string folder;
    private readonly SafeFileHandle file;

    public DurableFile(string folder)
    {
        this.folder = folder;
        CreateFolder(folder);
        Temporary = Path.Combine(folder, TemporaryName());
        file = File.OpenHandle(Temporary, FileMode.CreateNew, FileAccess.Write);
    }

    /// <summary>Where the content is until it is committed.</summary>
    public string Temporary { get; }

    public long Length { get; private set; }

    public static string TemporaryName() => $"{Guid.NewGuid():N}{TemporarySuffix}";

    public void Append(ReadOnlySpan<byte> content)
    {
        RandomAccess.Write(file, content, Length);
        Length += content.Length;
    }

    /// <summary>Gives the file its name, within its folder.</summary>
    public void Commit(string name)
    {
        RandomAccess.FlushToDisk(file);
        file.Dispose();
        File.Move(Temporary, Path.Combine(folder, name), overwrite: true);
        FlushFolder(folder);
    }

    public void Dispose()
    {
        file.Dispose();
        File.Delete(Temporary);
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
