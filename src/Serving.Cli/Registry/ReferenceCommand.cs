using System.CommandLine;
using Serving.Cli.Output;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Tables;

namespace Serving.Cli.Registry;

internal sealed class ReferenceCommand : Subcommand
{
    private readonly Argument<string> model = new("MODEL") { Description = "The model's name" };
    private readonly Argument<string> version = new("VERSION") { Description = "The version's number" };
    private readonly Argument<string> data = new("DATA") { Description = "A file of typical rows, or -" };
    private readonly DataFileFlags dataFile = new();

    public ReferenceCommand()
        : base("reference", "Give a version the rows that drift is measured from") =>
        Declare([model, version, data, .. dataFile.All]);

    protected override async Task RunAsync(Invocation call)
    {
        var selector = VersionSelector.ForNumber(VersionSelector.ParseNumber(call.Get(version)));
        using var registry = await call.OpenHomeAsync();
        var versions = new VersionManager(registry);
        var loaded = await versions.LoadAsync(new ModelUri(call.Get(model), selector), call.Cancellation);
        using var reader = BatchReader.Open(call.Get(data), loaded.Model.Schema, dataFile.Read(call));
        var (changed, warnings) = await versions.SetReferenceAsync(loaded, reader, call.Cancellation);
        Terminal.Warn(warnings);
        call.Report(
            new { changed.Model, Version = changed.Number },
            () => Terminal.Write($"Drift of {changed.Model} version {changed.Number} is measured from these rows."));
    }
}
