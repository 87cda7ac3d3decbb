using Serving.Inference;
using Serving.Tables;
using Serving.Training.Data;
using Serving.Training.Search;
using Serving.Training.Selection;

namespace Serving.Training;

/// <summary>Takes a table to an evaluated model. The same table and options always give the same model.</summary>
public static class Trainer
{
    /// <param name="outOfTime">Further tables with the same columns, on which the model is only evaluated.</param>
    /// <param name="sharing">Lets other processes take part in a search.</param>
    /// <exception cref="InvalidInputException">The tables or the options cannot give a model.</exception>
    public static TrainingResult Train(
        Table table,
        TrainingOptions options,
        IProgress<TrainingProgress>? progress = null,
        IReadOnlyList<Table>? outOfTime = null,
        TrialSharing? sharing = null,
        CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MaxThreads);
        var problem = new Problem(table, outOfTime ?? [], options, cancellation) { Sharing = sharing };
        var whole = new ProgressRange(progress, "", 0, 1);
        if (options.Algorithm == Algorithm.Auto)
        {
            return new Contest(problem).Run(whole);
        }

        var candidate = Candidate.Alone(problem);
        var share = options.Refit ? 0.5 : 1;
        return candidate.Finish(candidate.Evaluate(whole.Part("", 0, share)), whole.Part("", share, 1));
    }

    internal static string NameOf<TEnum>(TEnum value)
        where TEnum : Enum => value.ToString().ToLowerInvariant();
}
