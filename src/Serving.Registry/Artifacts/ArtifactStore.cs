using System.Security.Cryptography;

namespace Serving.Registry;

/// <summary>Immutable files, named by the SHA-256 of their content.</summary>
public sealed class ArtifactStore
{
    private static readonly Retries ReadRetries =
        new(error => error is IOException failure && !IsMissing(failure), mostRetries: 4, backsOff: true);

    private readonly string root;

    internal ArtifactStore(string root) => this.root = root;

    /// <summary>Returns once the whole file is on disk. Storing the same content again repairs its file.</summary>
    public async Task<Artifact> WriteAsync(ReadOnlyMemory<byte> content, CancellationToken cancellation = default)
    {
        var digest = Digest(content.Span);
        var artifact = new Artifact($"sha256/{digest}", digest, content.Length);
        try
        {
            await DurableFile.WriteAsync(PathOf(artifact), content, cancellation);
            return artifact;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new RegistryException(
                RegistryFailure.Unavailable,
                $"Cannot store a file in {root}: {error.Message} Check the folder's free space and permissions.",
                error);
        }
    }

    /// <summary>The content, checked against its digest.</summary>
    public async Task<byte[]> ReadAsync(Artifact artifact, CancellationToken cancellation = default)
    {
        try
        {
            var content = await ReadRetries.RunAsync(
                () => File.ReadAllBytesAsync(PathOf(artifact), cancellation), cancellation);
            return Digest(content) == artifact.Sha256
                ? content
                : throw Damaged(artifact, "is damaged: its content does not match its checksum");
        }
        catch (IOException error) when (IsMissing(error))
        {
            throw Damaged(artifact, "is missing");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new RegistryException(
                RegistryFailure.Unavailable, $"Cannot read the file artifacts/{artifact.Key}: {error.Message}", error);
        }
    }

    private string PathOf(Artifact artifact) => Path.Combine(root, artifact.Key);

    private static string Digest(ReadOnlySpan<byte> content) => Convert.ToHexStringLower(SHA256.HashData(content));

    private static bool IsMissing(IOException error) => error is FileNotFoundException or DirectoryNotFoundException;

    private static RegistryException Damaged(Artifact artifact, string state) => new(
        RegistryFailure.Damaged,
        $"The file artifacts/{artifact.Key} in the home folder {state}. Restore it from a backup, or register the " +
        "model again.");
}
