using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>The only code that changes a stage, an alias or the canary, so that none escapes the history.</summary>
internal sealed class ModelEditor(RegistryContext context, ModelRow model, string actor, DateTimeOffset now)
{
    public ModelRow Model => model;

    /// <summary>Moves the version. Only in Staging and Production are there incumbents.</summary>
    public StageMove Move(VersionRow version, Stage stage, ChangeKind kind, Incumbents incumbents = Incumbents.Replace)
    {
        var from = version.Stage;
        var others = stage is Stage.Staging or Stage.Production
            ? model.Versions.FindAll(other => other.Stage == stage && other != version)
            : [];
        var serves = from == stage && others.TrueForAll(other => other.Move < version.Move);
        var replaced = incumbents == Incumbents.Archive || (incumbents == Incumbents.Replace && !serves) ? others : [];
        CheckDisplacement(version, serves ? null : others.MaxBy(other => other.Move), stage.ToString());
        replaced.ForEach(other => SetStage(other, Stage.Archived, ChangeKind.Replacement));
        if (!serves)
        {
            SetStage(version, stage, kind);
        }

        return new StageMove(version.ToRecord(), from, [.. replaced.Select(other => other.Number)]);
    }

    public void Delete(VersionRow version)
    {
        model.Aliases.FindAll(alias => alias.Version == version).ForEach(alias => DeleteAlias(alias.Name, version));
        Record(new ChangeRow { Kind = ChangeKind.Deletion, Version = version.Number, FromStage = version.Stage });
        EndCanaryIfAffected(version, Stage.Archived);
        model.Versions.Remove(version);
    }

    public void SetCanary(Canary? canary)
    {
        if (model.CanaryVersion is { } former && former != canary?.Version)
        {
            Record(new ChangeRow { Kind = ChangeKind.Canary, Version = former, Share = 0 });
        }

        if (canary is not null && (canary.Version, canary.Share) != (model.CanaryVersion, model.CanaryShare))
        {
            Record(new ChangeRow { Kind = ChangeKind.Canary, Version = canary.Version, Share = canary.Share });
        }

        (model.CanaryVersion, model.CanaryShare) = (canary?.Version, canary?.Share ?? 0);
    }

    public void SetAlias(string alias, VersionRow version)
    {
        var existing = model.Aliases.Find(row => row.Name == alias);
        if (existing?.Version == version)
        {
            return;
        }

        CheckDisplacement(version, existing?.Version, $"the alias '{alias}'");
        RecordAlias(alias, existing?.Version, version);
        if (existing is null)
        {
            model.Aliases.Add(new AliasRow { Name = alias, Version = version });
        }
        else
        {
            existing.Version = version;
        }
    }

    public void DeleteAlias(string alias, VersionRow version)
    {
        RecordAlias(alias, version, to: null);
        model.Aliases.RemoveAll(row => row.Name == alias);
    }

    private void CheckDisplacement(VersionRow version, VersionRow? serving, string place)
    {
        if (version.WhyUnservable is { } reason && serving is { WhyUnservable: null })
        {
            throw RegistryException.Conflict(
                $"Version {version.Number} of model '{model.Name}' cannot be served, so it may not take {place} " +
                $"from version {serving.Number}, which is serving. Nothing was changed. {reason}");
        }
    }

    private void EndCanaryIfAffected(VersionRow version, Stage stage)
    {
        var isArchived = version.Number == model.CanaryVersion && stage == Stage.Archived;
        if (isArchived || stage == Stage.Production || version.Stage == Stage.Production)
        {
            SetCanary(null);
        }
    }

    private void SetStage(VersionRow version, Stage stage, ChangeKind kind)
    {
        EndCanaryIfAffected(version, stage);
        Record(new ChangeRow { Kind = kind, Version = version.Number, FromStage = version.Stage, ToStage = stage });
        version.Stage = stage;
        version.Move = ++model.Moves;
        version.UpdatedAt = now;
    }

    private void RecordAlias(string alias, VersionRow? from, VersionRow? to) => Record(
        new ChangeRow { Kind = ChangeKind.Alias, Alias = alias, FromVersion = from?.Number, ToVersion = to?.Number });

    private void Record(ChangeRow change)
    {
        change.Model = model;
        change.At = now;
        change.Actor = actor;
        context.Changes.Add(change);
        model.UpdatedAt = now;
    }
}
