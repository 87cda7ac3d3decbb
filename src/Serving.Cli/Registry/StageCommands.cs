using System.CommandLine;
using Serving.Cli.Output;
using Serving.Lifecycle.Versions;
using Serving.Registry;

namespace Serving.Cli.Registry;

internal sealed class PromoteCommand : Subcommand
{
    private readonly Argument<string> model = new("MODEL") { Description = "The model's name" };
    private readonly Argument<string> version = new("VERSION") { Description = "The version's number" };
    private readonly Option<Stage?> stage = Choices.Option<Stage>("--stage", "By default, Production");
    private readonly Option<bool> force = NewVersionFlags.ForceOption();

    public PromoteCommand()
        : base("promote", "Move a version to a stage, and archive the one that was there") =>
        Declare(model, version, stage, force);

    protected override async Task RunAsync(Invocation call)
    {
        var number = VersionSelector.ParseNumber(call.Get(version));
        using var registry = await call.OpenHomeAsync();
        var rules = new PromotionRules { Force = call.Get(force) };
        var promotion = await new VersionManager(registry).PromoteAsync(
            call.Get(model), number, call.Get(stage) ?? Stage.Production, Invocation.Actor, rules, call.Cancellation);
        MoveReport.Write(call, promotion.Move);
    }
}

internal sealed class RollbackCommand : Subcommand
{
    private readonly Argument<string> model = new("MODEL") { Description = "The model's name" };

    public RollbackCommand()
        : base("rollback", "Restore the previous Production version") => Declare(model);

    protected override async Task RunAsync(Invocation call)
    {
        using var registry = await call.OpenHomeAsync();
        var manager = new VersionManager(registry);
        var rollback = await manager.RollbackAsync(call.Get(model), Invocation.Actor, call.Cancellation);
        MoveReport.Write(call, rollback.Move);
    }
}

internal sealed class AliasCommand : Subcommand
{
    private readonly Argument<string> model = new("MODEL") { Description = "The model's name" };
    private readonly Argument<string> alias = new("ALIAS") { Description = "A name such as champion" };

    private readonly Argument<string?> version =
        new("VERSION") { Description = "The version's number", Arity = ArgumentArity.ZeroOrOne };

    private readonly Option<bool> delete = new("--delete") { Description = "Remove the alias instead" };
    private readonly Option<bool> force = NewVersionFlags.ForceOption();

    public AliasCommand()
        : base("alias", "Point an alias at a version") => Declare(model, alias, version, delete, force);

    protected override async Task RunAsync(Invocation call)
    {
        var (name, aliasName, text) = (call.Get(model), call.Get(alias), call.Get(version));
        if (call.Get(delete) != text is null)
        {
            throw new UsageException("Give either a VERSION or --delete.");
        }

        int? number = text is null ? null : VersionSelector.ParseNumber(text);
        using var registry = await call.OpenHomeAsync();
        var versions = new VersionManager(registry);
        await (number is { } target
            ? versions.SetAliasAsync(name, aliasName, target, Invocation.Actor, call.Get(force), call.Cancellation)
            : (Task)registry.Stages.DeleteAliasAsync(name, aliasName, Invocation.Actor, call.Cancellation));
        call.Report(
            new { Model = name, Alias = aliasName, Version = number },
            () => Terminal.Write($"{name}@{aliasName} is {(number is null ? "deleted" : $"version {number}")}."));
    }
}

file static class MoveReport
{
    public static void Write(Invocation call, StageMove move)
    {
        var (model, version, stage) = (move.Version.Model, move.Version.Number, move.Version.Stage);
        var when = move.Changed ? "now" : "already";
        var archived = move.Archived.Count == 0 ? "" : $" Archived version {string.Join(", ", move.Archived)}.";
        call.Report(
            new { model, version, stage, PreviousStage = move.From, move.Archived, move.Changed },
            () => Terminal.Write($"{model} version {version} is {when} in {stage}.{archived}"));
    }
}
