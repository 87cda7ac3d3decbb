namespace Serving.Formats;

/// <summary>A file of a model's folder, which is read only if the importer needs it.</summary>
/// <param name="Path">From the folder, with <c>/</c> between its parts.</param>
public sealed record StoredFile(string Path, long Size, Func<byte[]> Read);
