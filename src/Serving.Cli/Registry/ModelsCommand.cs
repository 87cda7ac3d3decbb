using System.CommandLine;
using Serving.Cli.Output;
using Serving.Lifecycle.Importing;
using Serving.Lifecycle.Training;
using Serving.Registry;

namespace Serving.Cli.Registry;

internal sealed class ModelsCommand : Subcommand
{
    private readonly Argument<string?> model =
        new("MODEL") { Description = "Show this model and its history", Arity = ArgumentArity.ZeroOrOne };

    public ModelsCommand()
        : base("models", "List the models and their versions") => Declare(model);

    protected override async Task RunAsync(Invocation call)
    {
        if (call.Get(model) is not { } name)
        {
            var models = await call.ListAsync(registry => registry.Models.ListAsync(call.Cancellation));
            var listing = models.Select(each => new { each.Name, Versions = Describe(each) });
            call.Report(listing, () => WriteVersions(models));
            return;
        }

        using var registry = await call.OpenHomeAsync();
        var found = await registry.Models.GetAsync(name, call.Cancellation);
        var history = await registry.Stages.GetHistoryAsync(name, call.Cancellation);
        var report = new { found.Name, Versions = Describe(found), found.Canary, found.ShadowShare, History = history };
        call.Report(report, () =>
        {
            WriteVersions([found]);
            WriteTraffic(found);
            Terminal.Write();
            Terminal.WriteTable(["when", "who", "change", "of", "from", "to"], history.Select(Describe));
        });
    }

    private static IEnumerable<object> Describe(RegisteredModel model) => model.Versions.Select(version => new
    {
        Version = version.Number,
        version.Stage,
        version.Aliases,
        version.Description,
        version.Source,
        version.RunId,
        version.Tags,
        version.Artifact?.Sha256,
        version.WhyUnservable,
        version.CreatedBy,
        version.CreatedAt,
    });

    private static object?[] Describe(ModelChange change)
    {
        object?[] details = change switch
        {
            { Alias: { } alias } => [$"@{alias}", change.FromVersion, change.ToVersion],
            { Share: { } share } => [change.Version, null, $"{share:0.##%}"],
            _ => [change.Version, change.FromStage, change.ToStage],
        };
        return [change.At, change.Actor, Choices.NameOf(change.Kind), .. details];
    }

    private static void WriteTraffic(RegisteredModel model)
    {
        if (model.Canary is not null)
        {
            Terminal.Write(CanaryCommand.Describe(model.Name, model.Canary));
        }

        if (model.ShadowShare > 0)
        {
            Terminal.Write(ShadowCommand.Describe(model));
        }
    }

    private static string? KindOf(ModelVersion version) => version.Tags.GetValueOrDefault(TrainingRunner.AlgorithmTag)
        ?? version.Tags.GetValueOrDefault(ImportRunner.FormatTag)
        ?? (version.Artifact is null ? "cannot be served" : null);

    private static void WriteVersions(IReadOnlyList<RegisteredModel> models)
    {
        if (models.Count == 0)
        {
            Terminal.Note("There are no models yet. Make one with 'serving train', or try 'serving serve --demo'.");
            return;
        }

        Terminal.WriteTable(
            ["model", "version", "stage", "aliases", "kind", "created"],
            models.SelectMany(model => model.Versions).Select(version => new object?[]
            {
                version.Model, version.Number, version.Stage, version.Aliases, KindOf(version), version.CreatedAt,
            }));
    }
}
