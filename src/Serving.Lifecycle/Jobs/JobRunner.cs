using Serving.Lifecycle.Training;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Training;
using Serving.Training.Search;

namespace Serving.Lifecycle.Jobs;

/// <summary>One attempt at a job. Registering the version ends the job; a failure is left to the caller.</summary>
public sealed class JobRunner(ModelRegistry registry, DataFolder folder, JobClaim claim)
{
    /// <summary>The tag of a version and a run that names their job.</summary>
    public const string JobTag = "job";

    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(500);

    public async Task RunAsync()
    {
        var inputs = await JobInputs.ReadAsync(registry, folder, claim.Id);
        var runner = new TrainingRunner(registry, inputs.Recipe, inputs.Data, inputs.Job.Request.CreatedBy);
        var sharer = registry.Location.Database is null ? null : new TrialSharer(registry, claim, inputs);
        var trained = await FitAsync(runner, sharer is null ? null : sharer.Judge);
        await Outages.OutlastAsync(
            registry.Location, () => RegisterAsync(inputs, runner, trained, sharer?.SharedTrials ?? 0));
    }

    private async Task<TrainedVersion> RegisterAsync(
        JobInputs inputs, TrainingRunner runner, TrainingResult trained, int sharedTrials)
    {
        await registry.Dispatcher.ReportAsync(claim, new JobProgress("Registering", 1));
        var (job, recipe, data) = inputs;
        var stage = recipe.Stage == Stage.Production ? Stage.Production : Stage.Staging;
        var gate = new Gate(registry, recipe.Reading, runner.Options, data);
        var verdict = JobPlan.Of(job).Gate ? await gate.JudgeAsync(job.Request.Model, trained) : null;
        var metrics = RunDescriptions.Describe(trained, recipe.Reading).Metrics
            .Where(metric => double.IsFinite(metric.Value)).ToDictionary(metric => metric.Key, metric => metric.Value);
        var result = new JobResult(stage, metrics, [.. data.Warnings, .. trained.Warnings], verdict, sharedTrials);
        var version = new NewVersion(job.Request.Model) { Tags = new Dictionary<string, string> { [JobTag] = job.Id } };
        var isBound = verdict?.Promoted ?? stage == Stage.Production;
        if (isBound && await runner.FindRefusalAsync(version, trained) is { } refusal)
        {
            result = HoldBack(result, refusal);
        }

        var completion = new JobCompletion(claim, production => Gate.Settle(result, production).ToOutcome());
        return await runner.RegisterAsync(version with { Job = completion }, trained);
    }

    private static JobResult HoldBack(JobResult result, BreakingChangeException refusal)
    {
        var reason = $"It stays in Staging, since it would break callers. {string.Join(' ', refusal.Differences)}";
        return result with
        {
            Stage = Stage.Staging,
            Warnings = [.. result.Warnings, reason],
            Gate = result.Gate is { } gate ? gate with { Promoted = false, Reason = $"{gate.Reason} {reason}" } : null,
        };
    }

    private async Task<TrainingResult> FitAsync(TrainingRunner runner, TrialSharing? sharing)
    {
        var progress = new LatestProgress();
        var fitting = runner.FitAsync(progress, sharing, CancellationToken.None);
        while (await Task.WhenAny(fitting, Task.Delay(ProgressInterval)) != fitting)
        {
            if (progress.Take() is { } latest)
            {
                await Outages.OrElseAsync(registry.Dispatcher.ReportAsync(claim, latest), false);
            }
        }

        return await fitting;
    }

    private sealed class LatestProgress : IProgress<TrainingProgress>
    {
        private JobProgress? latest;

        public void Report(TrainingProgress value) => Volatile.Write(ref latest, new(value.Activity, value.Fraction));

        public JobProgress? Take() => Interlocked.Exchange(ref latest, null);
    }
}
