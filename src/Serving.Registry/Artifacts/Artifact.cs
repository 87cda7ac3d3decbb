using System.Security.Cryptography;

namespace Serving.Registry;

/// <summary>A stored file.</summary>
/// <param name="Key">Its path within the artifact store.</param>
/// <param name="Sha256">The digest of its content, in lower-case hexadecimal.</param>
/// <param name="Size">Its length in bytes.</param>
public sealed record Artifact(string Key, string Sha256, long Size)
{
    internal bool Matches(ReadOnlySpan<byte> content) => Convert.ToHexStringLower(SHA256.HashData(content)) == Sha256;
}
