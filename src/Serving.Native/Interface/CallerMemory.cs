using System.Runtime.InteropServices;
using System.Text;

namespace Serving.Native.Interface;

/// <summary>Copies into memory from malloc, which a caller can free without the runtime, even after a fork.</summary>
internal static unsafe class CallerMemory
{
    /// <summary>A zero byte follows the copy.</summary>
    public static byte* Copy(ReadOnlySpan<byte> bytes)
    {
        var copy = (byte*)NativeMemory.Alloc((nuint)bytes.Length + 1);
        bytes.CopyTo(new(copy, bytes.Length));
        copy[bytes.Length] = 0;
        return copy;
    }

    public static byte* Copy(string text) => Copy(Encoding.UTF8.GetBytes(text.Replace('\0', ' ')));

    /// <summary>Null if there are none.</summary>
    public static byte* CopyLines(IReadOnlyList<string> lines) =>
        lines.Count == 0 ? null : Copy(string.Join('\n', lines.Select(line => line.Replace('\n', ' '))));
}
