namespace Serving.Page.Tests;

/// <summary>Logs runs as an MLflow client does.</summary>
internal static class Tracking
{
    public static async Task<string> AddExperimentAsync(this Site site, string name) =>
        (string)(await site.TrackAsync("experiments/create", new { name }))["experiment_id"]!;

    /// <returns>The run's id.</returns>
    public static async Task<string> AddRunAsync(
        this Site site,
        string experiment,
        string name,
        (string Key, string Value) parameter,
        (string Key, double[] Steps) metric)
    {
        var reply = await site.TrackAsync("runs/create", new { experiment_id = experiment, run_name = name });
        var id = (string)reply["run"]!["info"]!["run_id"]!;
        await site.TrackAsync("runs/log-batch", new
        {
            run_id = id,
            @params = new[] { new { key = parameter.Key, value = parameter.Value } },
            metrics = metric.Steps.Select((value, step) => new { key = metric.Key, value, step, timestamp = 1 }),
        });
        return id;
    }
}
