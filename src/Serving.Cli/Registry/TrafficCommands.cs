using System.CommandLine;
using Serving.Cli.Output;
using Serving.Lifecycle.Versions;
using Serving.Registry;

namespace Serving.Cli.Registry;

internal sealed class CanaryCommand : Subcommand
{
    private readonly Argument<string> model = new("MODEL") { Description = "The model's name" };

    private readonly Argument<string?> version =
        new("VERSION") { Description = "The version's number", Arity = ArgumentArity.ZeroOrOne };

    private readonly Option<double?> share = new("--share") { Description = "Such as 0.1 for a tenth" };
    private readonly Option<bool> stop = new("--stop") { Description = "End the canary instead" };
    private readonly Option<bool> force = NewVersionFlags.ForceOption();

    public CanaryCommand()
        : base("canary", "Send a version a share of the requests that name none") =>
        Declare(model, version, share, stop, force);

    protected override async Task RunAsync(Invocation call)
    {
        var name = call.Get(model);
        var canary = (call.Get(version), call.Get(share), call.Get(stop)) switch
        {
            ({ } number, { } part, false) => new Canary(VersionSelector.ParseNumber(number), part),
            (null, null, true) => null,
            _ => throw new UsageException("Give either a VERSION and its --share, or --stop."),
        };
        using var registry = await call.OpenHomeAsync();
        var versions = new VersionManager(registry);
        await (canary is null
            ? (Task)registry.Traffic.SetCanaryAsync(name, canary, Invocation.Actor, call.Cancellation)
            : versions.SetCanaryAsync(name, canary, Invocation.Actor, call.Get(force), call.Cancellation));
        call.Report(
            new { Model = name, canary?.Version, Share = canary?.Share ?? 0 },
            () => Terminal.Write(Describe(name, canary)));
    }

    public static string Describe(string model, Canary? canary) => canary is null
        ? $"{model} has no canary."
        : $"{model} version {canary.Version} answers {canary.Share:0.##%} of the requests that name no version.";
}

internal sealed class ShadowCommand : Subcommand
{
    private readonly Argument<string> model = new("MODEL") { Description = "The model's name" };
    private readonly Option<double?> share = new("--share") { Description = "Such as 0.1 for a tenth" };
    private readonly Option<bool> stop = new("--stop") { Description = "Turn the shadow off instead" };

    public ShadowCommand()
        : base("shadow", "Have Staging also score a share of Production's requests") => Declare(model, share, stop);

    protected override async Task RunAsync(Invocation call)
    {
        if (call.Get(stop) != call.Get(share) is null)
        {
            throw new UsageException("Give either --share or --stop.");
        }

        using var registry = await call.OpenHomeAsync();
        var changed = await registry.Traffic.SetShadowAsync(call.Get(model), call.Get(share) ?? 0, call.Cancellation);
        call.Report(
            new { Model = changed.Name, Share = changed.ShadowShare, Running = changed.ShadowIsRunning },
            () => Terminal.Write(Describe(changed)));
    }

    public static string Describe(RegisteredModel model) => model switch
    {
        { ShadowShare: 0 } => $"{model.Name} has no shadow.",
        { ShadowIsRunning: false } => $"The shadow of {model.ShadowShare:0.##%} is not running. It starts once " +
            $"{model.Name} has a version in Production and one in Staging.",
        _ => $"Staging also scores {model.ShadowShare:0.##%} of Production's requests. " +
            $"Each server has its results at /admin/models/{model.Name}/shadow.",
    };
}
