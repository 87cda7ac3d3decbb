using System.Diagnostics.CodeAnalysis;
using Serving.Registry.Database;
using Serving.Registry.Search;

namespace Serving.Registry;

/// <summary>The keys by which logged models are searched.</summary>
internal sealed class LoggedModelFields(RegistryContext context, IReadOnlyList<DatasetKey> datasets)
{
    private const string Known = "name, model_id, model_type, status, source_run_id, experiment_id, " +
        "artifact_location, creation_time, last_updated_time, metrics.KEY, params.KEY or tags.KEY";

    public Field<LoggedModelRow> Of(SearchKey key) => (key.Kind, key.Name) switch
    {
        (KeyKind.Attribute, "name") => Field.Text<LoggedModelRow>(row => row.Name),
        (KeyKind.Attribute, "model_id") => Field.Text<LoggedModelRow>(row => row.Id),
        (KeyKind.Attribute, "model_type") => Field.Text<LoggedModelRow>(row => row.ModelType),
        (KeyKind.Attribute, "source_run_id") => Field.Text<LoggedModelRow>(row => row.SourceRunId),
        (KeyKind.Attribute, "experiment_id") => ExperimentField(),
        (KeyKind.Attribute, "artifact_location") => Field.Text<LoggedModelRow>(row => row.ArtifactUri),
        (KeyKind.Attribute, "status") => Field.Choice((LoggedModelRow row) => row.Status, NameOf),
        (KeyKind.Attribute, "creation_time" or "creation_timestamp" or "creation_timestamp_ms") =>
            Field.Time<LoggedModelRow>(row => row.CreatedAt),
        (KeyKind.Attribute, "last_updated_time" or "last_updated_timestamp" or "last_updated_timestamp_ms") =>
            Field.Time<LoggedModelRow>(row => row.UpdatedAt),
        (KeyKind.Parameter, var name) =>
            Field.Text<LoggedModelRow>(row => row.Parameters.First(pair => pair.Key == name).Value),
        (KeyKind.Tag, var name) => Field.Text<LoggedModelRow>(row => row.Tags.First(tag => tag.Key == name).Value),
        (KeyKind.Metric, _) => MetricField(key),
        _ => throw Searching.UnknownKey(key, "Logged models", Known),
    };

    private static string NameOf(LoggedModelStatus status) =>
        status == LoggedModelStatus.UploadFailed ? "FAILED" : status.ToString().ToUpperInvariant();

    // Clients hold an experiment's id as text, and MLflow takes it with or without quotes.
    [SuppressMessage("Globalization", "CA1305", Justification = "The database makes the text.")]
    private static Field<LoggedModelRow> ExperimentField()
    {
        var number = Field.Number<LoggedModelRow>(row => row.ExperimentId);
        var text = Field.Text<LoggedModelRow>(row => row.ExperimentId.ToString());
        return number with { Filter = (rows, clause) => (clause.Value is double ? number : text).Filter(rows, clause) };
    }

    // A filter holds if any point does, and the order is that of the latest point.
    private Field<LoggedModelRow> MetricField(SearchKey key)
    {
        var sorted = Points(key.Name, key.Dataset is null ? [] : [key.Dataset]);
        var latest = Field.Metric<LoggedModelRow>(
            row => sorted.Where(point => point.ModelId == row.Id)
                .OrderByDescending(point => point.At).ThenByDescending(point => point.Step).First().Value,
            row => sorted.Any(point => point.ModelId == row.Id));
        return latest with
        {
            Filter = (rows, clause) =>
            {
                var value = Field.Number<LoggedModelMetricRow>(point => point.Value);
                var matching = value.Filter(Points(key.Name, datasets), clause);
                return rows.Where(row => matching.Any(point => point.ModelId == row.Id));
            },
        };
    }

    private IQueryable<LoggedModelMetricRow> Points(string metric, IReadOnlyList<DatasetKey> measuredOn)
    {
        var points = context.LoggedModelMetrics.Where(point => point.Key == metric);
        var names = measuredOn.Where(set => set.Digest is null).Select(set => set.Name).ToList();
        var pairs = measuredOn.Where(set => set.Digest is not null).Select(set => $"{set.Name}\n{set.Digest}").ToList();
        return measuredOn.Count == 0 ? points : points.Where(point =>
            names.Contains(point.DatasetName!) || pairs.Contains(point.DatasetName + "\n" + point.DatasetDigest));
    }
}
