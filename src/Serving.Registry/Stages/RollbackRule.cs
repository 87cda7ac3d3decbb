namespace Serving.Registry;

/// <summary>Rollback is undo: each promotion to Production adds a step to a trail, and a rollback walks back.</summary>
internal static class RollbackRule
{
    /// <param name="history">The model's changes, oldest first.</param>
    /// <param name="serving">The Production version, or null when the stage is empty.</param>
    /// <returns>The version to restore, or null when there is none.</returns>
    public static int? FindTarget(IReadOnlyList<ModelChange> history, int? serving)
    {
        List<int?> trail = [];
        foreach (var change in history.Where(change => change.ToStage == Stage.Production))
        {
            if (change.Kind == ChangeKind.Rollback)
            {
                var kept = trail.LastIndexOf(change.Version) + 1;
                trail.RemoveRange(kept, trail.Count - kept);
            }
            else
            {
                trail.Add(change.Version);
            }
        }

        var deleted = history.Where(change => change.Kind == ChangeKind.Deletion).Select(change => change.Version);
        return trail.FindLast(version => version != serving && !deleted.Contains(version));
    }
}
