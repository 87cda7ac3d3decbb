using System.ComponentModel.DataAnnotations;

namespace Serving.Registry.Database;

internal sealed class FileRow
{
    [Key]
    public required string Path { get; init; }

    public string ArtifactKey { get; private set; } = "";

    public string Sha256 { get; private set; } = "";

    public long Size { get; private set; }

    public void Set(Artifact content) => (ArtifactKey, Sha256, Size) = content;

    public Artifact ToRecord() => new(ArtifactKey, Sha256, Size);
}
