namespace Serving.Registry;

/// <summary>Where a registry is kept.</summary>
/// <param name="Home">A local folder. It holds whichever of the database and the artifacts are not elsewhere.</param>
public sealed record RegistryLocation(string Home)
{
    public const string DatabaseVariable = "SERVING_DATABASE";
    public const string ArtifactsVariable = "SERVING_ARTIFACTS";

    public string Home { get; init; } = LocalFolder.PathOf(
        Home,
        "The home (--home or SERVING_HOME)",
        "To share a server's registry, give its --database and --artifacts. To ask the server itself, use its HTTP " +
        "routes.");

    /// <summary>A PostgreSQL URL or connection string. Null for SQLite in the home.</summary>
    public string? Database { get; init; }

    /// <summary>The URL of an artifact store. Null for a folder in the home.</summary>
    public string? Artifacts { get; init; }

    /// <summary>False when opening it would only create an empty one.</summary>
    public bool MayExist => Database is not null || (Path.Exists(Home) && !LacksDatabase());

    /// <summary>A warning for a database that other machines can reach, with files that they cannot.</summary>
    public string? Warning => Database is null || Artifacts is not null ? null
        : $"Without --artifacts or {ArtifactsVariable}, files are kept in {Path.GetFullPath(Home)}, and whatever " +
            "else uses the database must have that same home.";

    internal string SqlitePath => Path.Combine(Path.GetFullPath(Home), "registry.db");

    /// <summary>Leaves out the URLs, which may hold passwords.</summary>
    public override string ToString() => Home;

    // A home that cannot be read is left to be opened, which says why.
    private bool LacksDatabase()
    {
        try
        {
            return Directory.GetFiles(Home, Path.GetFileName(SqlitePath)) is [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
