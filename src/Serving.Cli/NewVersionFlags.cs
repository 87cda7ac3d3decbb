using System.CommandLine;
using Serving.Cli.Output;
using Serving.Registry;

namespace Serving.Cli;

/// <summary>The flags of the commands that register a version.</summary>
internal sealed class NewVersionFlags(bool isNameRequired = true)
{
    private readonly Option<string> name = new("--name")
    {
        Description = "The model that gets the new version",
        HelpName = "MODEL",
        Required = isNameRequired,
    };

    private readonly Option<Stage?> stage = Choices.Option<Stage>("--stage", "The stage to promote the version to");

    private readonly Option<bool> force = ForceOption();

    public Symbol[] All => [name, stage, force];

    public static Option<bool> ForceOption() =>
        new("--force") { Description = "Go ahead even if today's callers would break" };

    /// <summary>Checks the name too, so that a bad one is reported before any long work.</summary>
    public NewVersion Read(Invocation call, string? nameByDefault = null, Stage stageByDefault = Stage.None)
    {
        var model = call.Get(name) ?? nameByDefault ?? throw new UsageException("Name the model with --name.");
        var version = new NewVersion(model) { Stage = call.Get(stage) ?? stageByDefault, Force = call.Get(force) };
        Names.CheckModel(version.Model);
        return version;
    }

    public static void WriteRegistered(ModelVersion version)
    {
        var run = version.RunId is null ? "" : $" (run {version.RunId})";
        Terminal.Write($"Registered {version.Model} version {version.Number}{run}.");
        Terminal.Write(version.Stage == Stage.None
            ? $"To serve it, run: serving promote {version.Model} {version.Number}"
            : $"It is in {version.Stage}.");
    }
}
