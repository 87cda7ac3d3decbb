using System.Linq.Expressions;
using Serving.Registry.Database;
using Serving.Registry.Search;

namespace Serving.Registry;

/// <summary>The keys by which runs are searched.</summary>
internal sealed class RunFields(RegistryContext context)
{
    private const string Known = "metrics.KEY, params.KEY, tags.KEY, datasets.name, datasets.digest, " +
        "datasets.context, run_id, run_name, status, user_id, artifact_uri, start_time or end_time";

    public Field<RunRow> Of(SearchKey key) => (key.Kind, key.Name) switch
    {
        (KeyKind.Attribute, "run_id") => Field.Text<RunRow>(run => run.Id),
        (KeyKind.Attribute, "run_name" or "run name" or "Run name" or "Run Name") or (KeyKind.Tag, Run.NameTag) =>
            Field.Text<RunRow>(run => run.Name),
        (KeyKind.Attribute, "status") =>
            Field.Choice((RunRow run) => run.Status, status => status.ToString().ToUpperInvariant()),
        (KeyKind.Attribute, "user_id") => Field.Text<RunRow>(run => run.User),
        (KeyKind.Attribute, "artifact_uri") => Field.Text<RunRow>(run => run.ArtifactUri),
        (KeyKind.Attribute, "start_time" or "created" or "Created") => Field.Time<RunRow>(run => run.StartedAt),
        (KeyKind.Attribute, "end_time") => Field.Time<RunRow>(run => run.EndedAt),
        (KeyKind.Metric, var name) => Field.Metric<RunRow>(
            run => run.LatestMetrics.First(metric => metric.Key == name).Value,
            run => run.LatestMetrics.Any(metric => metric.Key == name)),
        (KeyKind.Parameter, var name) =>
            Field.Text<RunRow>(run => run.Parameters.First(pair => pair.Key == name).Value),
        (KeyKind.Tag, var name) => Field.Text<RunRow>(run => run.Tags.First(tag => tag.Key == name).Value),
        (KeyKind.Dataset, "name") => AnyInput(input => input.Name),
        (KeyKind.Dataset, "digest") => AnyInput(input => input.Digest),
        (KeyKind.Dataset, "context") => AnyInput(input => input.Context),
        _ => throw Searching.UnknownKey(key, "Runs", Known),
    };

    private Field<RunRow> AnyInput(Expression<Func<InputRow, string?>> value) => new((runs, clause) =>
    {
        var matching = Field.Text(value).Filter(context.Set<InputRow>(), clause);
        return runs.Where(run => matching.Any(input => input.Run.Id == run.Id));
    });
}
