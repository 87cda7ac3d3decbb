using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Training.Search;

namespace Serving.Training.Evaluation;

/// <summary>A metric to compare models by.</summary>
internal sealed record Objective(string Name)
{
    // Beyond this, two splits disagree. KS is in points, and some metrics are in units that make it a ratio.
    private const double Margin = 0.03;

    /// <summary>Without a name: ROC AUC for two classes, log loss for more, and RMSE for a number.</summary>
    public static Objective For(TrainingTask task, string? name)
    {
        var known = Metrics.NamesFor(task);
        name ??= task == TrainingTask.Multiclass ? "log_loss" : known[0];
        return known.Contains(name) ? new(name) : throw new InvalidInputException(
            $"There is no metric {UserText.Quote(name)} for the task {Trainer.NameOf(task)}. " +
            $"Choose one of {string.Join(", ", known)}.");
    }

    /// <summary>Orders values from the best to the worst, with an undefined one last.</summary>
    public double Loss(double value) => double.IsNaN(value)
        ? double.PositiveInfinity
        : Name is "rmse" or "mse" or "mae" or "log_loss" ? value : -value;

    /// <summary>The first of the best, if there are any.</summary>
    public Trial? BestOf(IEnumerable<Trial> trials) => trials.MinBy(trial => Loss(trial.Value));

    public bool Strays(double value, double from) => Math.Abs(value - from) > Name switch
    {
        "ks" => 100 * Margin,
        "rmse" or "mse" or "mae" or "lift" => Margin * Math.Abs(from),
        _ => Margin,
    };
}
