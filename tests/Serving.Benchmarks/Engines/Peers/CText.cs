using System.Text;

namespace Serving.Benchmarks.Engines.Peers;

internal static class CText
{
    /// <summary>Text as a C function takes it, made once so that no call pays for marshalling.</summary>
    public static byte[] Of(string text) => Encoding.UTF8.GetBytes(text + '\0');
}
