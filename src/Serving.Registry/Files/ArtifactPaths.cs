namespace Serving.Registry;

/// <summary>
/// The paths by which runs, logged models and versions name their files. A path is only ever a key in the database,
/// and the content is stored under its digest, so no path can reach outside the store.
/// </summary>
public static class ArtifactPaths
{
    private const string Scheme = "mlflow-artifacts:";
    private const int LongestPath = 1024;

    /// <summary>The folder of each version's own copy of its files.</summary>
    internal const string Versions = "versions";

    public static string ToUri(string path) => $"{Scheme}/{path}";

    /// <summary>The path that a URI names in this store, or null when it is of another scheme.</summary>
    public static string? FromUri(string uri)
    {
        if (!uri.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        // Whatever host it names, the files are looked for here.
        var rest = uri[Scheme.Length..];
        return Normalise(rest.StartsWith("//", StringComparison.Ordinal) ? AfterHost(rest[2..]) : rest);
    }

    /// <summary>The path without empty parts. The root is the empty string.</summary>
    public static string Normalise(string path)
    {
        var parts = path.Split('/', StringSplitOptions.RemoveEmptyEntries).Where(part => part != ".").ToList();

        // A client joins what we list to a folder of its own, perhaps on Windows and perhaps after decoding it.
        var leaves = Uri.UnescapeDataString(path).Split('/', '\\').Contains("..");
        return path.Length > LongestPath || leaves || path.Any(letter => char.IsControl(letter) || letter == '\\')
            ? throw RegistryException.Invalid(
                $"{Wording.Quote(path)} cannot be an artifact's path. Use at most {LongestPath} characters, with '/' " +
                "between folders, and no '..', backslash or control character.")
            : string.Join('/', parts);
    }

    public static string Join(string folder, string path) => Normalise($"{folder}/{path}");

    internal static string OfRun(string experimentId, string runId) => $"{experimentId}/{runId}/artifacts";

    private static string AfterHost(string rest) => rest.IndexOf('/') is >= 0 and var slash ? rest[slash..] : "";
}
