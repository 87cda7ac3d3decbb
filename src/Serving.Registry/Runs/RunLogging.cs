using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Adds to a run by MLflow's rules, under which logging the same thing twice changes nothing.</summary>
internal static class RunLogging
{
    public static async Task ApplyAsync(RegistryContext context, RunRow run, RunLog log, CancellationToken cancellation)
    {
        KeyValueRow.AddParameters(run.Parameters, log.Parameters, $"run {run.Id}");
        KeyValueRow.Set(run.Tags, log.Tags.Where(tag => tag.Key != Run.NameTag));
        run.Name = log.Tags.GetValueOrDefault(Run.NameTag, run.Name);
        AddInputs(run, log.Inputs);
        AddModels(run, log.Models);
        foreach (var (path, file) in log.Files)
        {
            var folder = ArtifactPaths.OfRun(run.Experiment.IdText, run.Id);
            await context.SetFileAsync(ArtifactPaths.Join(folder, path), file, cancellation);
        }

        if (log.Metrics.Count > 0)
        {
            await MetricLogging.AddAsync(context, run, log.Metrics, cancellation);
        }
    }

    private static void AddInputs(RunRow run, IEnumerable<DatasetInput> inputs)
    {
        var known = run.Inputs.Select(row => (row.Name, row.Digest, row.Context)).ToList();
        run.Inputs.AddRange(
            inputs.ExceptBy(known, input => (input.Name, input.Digest, input.Context)).Select(InputRow.From));
    }

    private static void AddModels(RunRow run, IEnumerable<ModelLink> links)
    {
        var known = run.Models.Select(row => row.ToRecord()).ToList();
        run.Models.AddRange(links.Except(known)
            .Select(link => new ModelLinkRow { ModelId = link.ModelId, IsOutput = link.IsOutput, Step = link.Step }));
    }
}
