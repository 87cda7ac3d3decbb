using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>
/// Stages, aliases and their history. Nothing here checks that a version's file loads: callers do that first.
/// An <c>actor</c> is who is making the change, for the history.
/// </summary>
public sealed class StageStore
{
    private readonly RegistryDatabase database;

    internal StageStore(RegistryDatabase database) => this.database = database;

    /// <summary>Moves a version to any stage. In Staging or Production it becomes the one that serves.</summary>
    public Task<StageMove> PromoteAsync(
        string model,
        int version,
        Stage stage,
        string actor,
        PromotionRules? rules = null,
        CancellationToken cancellation = default) =>
        database.ReviseAsync(
            async context =>
            {
                var editor = await EditAsync(context, model, actor, cancellation);
                var row = editor.Model.GetVersion(VersionSelector.ForNumber(version));
                rules?.CheckLeaving?.Invoke(row.Stage);
                return editor.Move(row, stage, ChangeKind.Promotion, rules?.Incumbents ?? Incumbents.Replace);
            },
            cancellation);

    /// <summary>The version that a rollback would restore now.</summary>
    public Task<ModelVersion> GetRollbackTargetAsync(string model, CancellationToken cancellation = default) =>
        database.ReadAsync(
            async context =>
            {
                var row = await context.GetModelAsync(model, cancellation);
                return (await GetRollbackTargetAsync(context, row, cancellation)).ToRecord();
            },
            cancellation);

    /// <summary>Restores <paramref name="target"/> to Production, if it is still the rollback target.</summary>
    public Task<StageMove> RollbackAsync(
        string model, int target, string actor, CancellationToken cancellation = default) =>
        database.ReviseAsync(
            async context =>
            {
                var editor = await EditAsync(context, model, actor, cancellation);
                var row = await GetRollbackTargetAsync(context, editor.Model, cancellation);
                return row.Number == target
                    ? editor.Move(row, Stage.Production, ChangeKind.Rollback)
                    : throw RegistryException.Conflict(
                        $"Production of model '{model}' changed meanwhile: a rollback would now restore version " +
                        $"{row.Number}, not {target}. Nothing was rolled back. Check the history, then try again.");
            },
            cancellation);

    public Task<ModelVersion> SetAliasAsync(
        string model, string alias, int version, string actor, CancellationToken cancellation = default) =>
        database.ReviseAsync(
            async context =>
            {
                Names.CheckAlias(alias);
                var editor = await EditAsync(context, model, actor, cancellation);
                var row = editor.Model.GetVersion(VersionSelector.ForNumber(version));
                editor.SetAlias(alias, row);
                return row.ToRecord();
            },
            cancellation);

    /// <returns>The version that had the alias.</returns>
    public Task<ModelVersion> DeleteAliasAsync(
        string model, string alias, string actor, CancellationToken cancellation = default) =>
        database.ReviseAsync(
            async context =>
            {
                var editor = await EditAsync(context, model, actor, cancellation);
                var row = editor.Model.GetVersion(VersionSelector.ForAlias(alias));
                editor.DeleteAlias(alias, row);
                return row.ToRecord();
            },
            cancellation);

    /// <summary>Every change of stage, alias or canary, oldest first.</summary>
    public Task<IReadOnlyList<ModelChange>> GetHistoryAsync(string model, CancellationToken cancellation = default) =>
        database.ReadAsync(
            async context =>
                await ReadHistoryAsync(context, await context.GetModelAsync(model, cancellation), cancellation),
            cancellation);

    private static async Task<ModelEditor> EditAsync(
        RegistryContext context, string model, string actor, CancellationToken cancellation) =>
        new(context, await context.GetModelAsync(model, cancellation), actor, Timestamps.Now());

    private static async Task<IReadOnlyList<ModelChange>> ReadHistoryAsync(
        RegistryContext context, ModelRow model, CancellationToken cancellation)
    {
        var rows = await context.Changes.AsNoTracking()
            .Where(change => change.ModelId == model.Id)
            .OrderBy(change => change.Id)
            .ToListAsync(cancellation);
        return [.. rows.Select(row => row.ToRecord())];
    }

    private static async Task<VersionRow> GetRollbackTargetAsync(
        RegistryContext context, ModelRow model, CancellationToken cancellation)
    {
        var serving = model.ToRecord().Find(VersionSelector.Production)?.Number;
        if (RollbackRule.FindTarget(await ReadHistoryAsync(context, model, cancellation), serving) is { } target)
        {
            return model.GetVersion(VersionSelector.ForNumber(target));
        }

        var reason = serving is null
            ? "it has never had a version in Production"
            : $"no version was in Production before version {serving}";
        throw RegistryException.Conflict(
            $"Model '{model.Name}' cannot be rolled back: {reason}. " +
            $"To choose a version, run: serving promote {model.Name} VERSION");
    }
}
