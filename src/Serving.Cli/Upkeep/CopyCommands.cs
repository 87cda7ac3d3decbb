using System.CommandLine;
using Serving.Cli.Output;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Registry;
using Serving.Registry.Copying;

namespace Serving.Cli.Upkeep;

internal sealed class BackupCommand : Subcommand
{
    private readonly Argument<string> folder = new("FOLDER") { Description = "A new folder for the backup" };

    public BackupCommand()
        : base("backup", "Copy the whole registry as it stands, even while it is in use") => Declare(folder);

    protected override async Task RunAsync(Invocation call)
    {
        using var registry = await call.OpenHomeAsync();
        Copies.Report(call, await Backups.WriteAsync(registry, call.Get(folder), Copies.Show, call.Cancellation));
    }
}

internal sealed class RestoreCommand : Subcommand
{
    private readonly Argument<string> folder = new("FOLDER") { Description = "What 'serving backup' wrote" };

    public RestoreCommand()
        : base("restore", "Fill a new home, or an empty database, from a backup") => Declare(folder);

    protected override async Task RunAsync(Invocation call) => Copies.Report(
        call, await Backups.RestoreAsync(call.Get(folder), call.Location, Copies.Show, call.Cancellation));
}

internal sealed class MigrateCommand() : Subcommand("migrate", "Copy the home to --database and --artifacts")
{
    private const string OtherDatabase =
        "Another database has used this home's artifacts, and files that only it refers to are not copied. To move " +
        "those, use 'serving backup' with that database, and then 'serving restore'.";

    protected override async Task RunAsync(Invocation call)
    {
        var location = call.Location;
        if (location is { Database: null, Artifacts: null })
        {
            throw new UsageException("Say where to copy the home, with --database, --artifacts or both.");
        }

        using var source = await call.OpenHomeAsync(new RegistryLocation(location.Home));
        using var target = await call.OpenOrCreateHomeAsync();
        if (location.Database is null && await source.SharesItsStoreAsync(call.Cancellation))
        {
            Terminal.Warn([OtherDatabase]);
        }

        var digest = await RegistryCopy.DigestAsync(source, call.Cancellation);
        var copy = new RegistryCopy(source, target)
        {
            CopiesRows = location.Database is not null,
            CopiesFiles = location.Artifacts is not null,
            Progress = Copies.Show,
        };
        Copies.Report(call, await copy.RunAsync(call.Cancellation));
        if (await RegistryCopy.DigestAsync(source, call.Cancellation) != digest)
        {
            throw new InvalidInputException(
                "The home changed meanwhile, and the copy lacks that. Stop its servers, empty the new database if " +
                "there is one, and migrate again.");
        }
    }
}

file static class Copies
{
    private const int FilesBetweenNotes = 500;

    public static void Show(int done, int files)
    {
        if (done % FilesBetweenNotes == 0)
        {
            Terminal.Note($"Copied {done:N0} of {files:N0} files.");
        }
    }

    public static void Report(Invocation call, CopyReport report)
    {
        call.Report(report, () => Terminal.Write(
            $"Copied and verified {UserText.Count(report.Rows, "row")} and {UserText.Count(report.Files, "file")} " +
            $"({UserText.Count(report.Bytes, "byte")})."));
        if (report.Damaged.Count > 0)
        {
            Terminal.Warn(report.Damaged);
            throw new InvalidInputException(
                $"What was copied from has lost {UserText.Count(report.Damaged.Count, "file")}. The copy has " +
                "everything else. To copy again, remove this copy first.");
        }
    }
}
