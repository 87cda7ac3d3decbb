namespace Serving.Registry.Copying;

/// <summary>A backup is a folder laid out as a home, whatever database and store it came from.</summary>
public static class Backups
{
    /// <summary>The folder appears only once it is whole.</summary>
    public static async Task<CopyReport> WriteAsync(
        ModelRegistry registry, string folder, Action<int, int>? progress, CancellationToken cancellation)
    {
        folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(PathOf(folder)));
        if (Path.Exists(folder))
        {
            throw RegistryException.AlreadyExists($"{folder} exists already. Name a new folder for the backup.");
        }

        using var partial = new Scratch($"{folder}.{Guid.NewGuid():N}.partial");
        CopyReport report;
        using (var backup = await ModelRegistry.OpenAsync(partial.Path, cancellation))
        {
            report = await new RegistryCopy(registry, backup) { Progress = progress }.RunAsync(cancellation);
        }

        Directory.Move(partial.Path, folder);
        return report;
    }

    /// <summary>The backup is only read: its database is upgraded, if need be, in a copy.</summary>
    public static async Task<CopyReport> RestoreAsync(
        string folder, RegistryLocation location, Action<int, int>? progress, CancellationToken cancellation)
    {
        folder = PathOf(folder);
        var original = new RegistryLocation(folder).SqlitePath;
        if (!File.Exists(original) || File.Exists($"{original}-wal"))
        {
            throw RegistryException.Invalid(
                $"{Path.GetFullPath(folder)} is not a backup, or is in use as a home. 'serving backup' makes one.");
        }

        using var target = await ModelRegistry.OpenAsync(location, cancellation);
        using var scratch = new Scratch(Path.Combine(target.Home, $"restoring-{Guid.NewGuid():N}"));
        var copy = new RegistryLocation(scratch.Path) { Artifacts = Path.GetFullPath($"{folder}/artifacts") };
        await using (Stream from = File.OpenRead(original), to = File.Create(copy.SqlitePath))
        {
            await from.CopyToAsync(to, cancellation);
        }

        using var source = await ModelRegistry.OpenAsync(copy, cancellation);
        return await new RegistryCopy(source, target) { Progress = progress }.RunAsync(cancellation);
    }

    private static string PathOf(string folder) =>
        LocalFolder.PathOf(folder, "A backup", "Name a folder, and copy it to or from elsewhere with another tool.");

    private sealed class Scratch(string path) : IDisposable
    {
        public string Path { get; } = Directory.CreateDirectory(path).FullName;

        public void Dispose()
        {
            if (Directory.Exists(Path))
            {
                Directory.Delete(Path, recursive: true);
            }
        }
    }
}
