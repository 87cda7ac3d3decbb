namespace Serving.Stores;

/// <summary>A file as its store lists it.</summary>
/// <param name="Key">Its path within the store.</param>
/// <param name="Size">Its length in bytes.</param>
/// <param name="WrittenAt">When it was last written, even if with the same content, by the store's clock.</param>
public sealed record StoredArtifact(string Key, long Size, DateTimeOffset WrittenAt);
