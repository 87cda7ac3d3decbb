using Serving.Inference;
using Serving.Inference.Columns;

namespace Serving.Server.Shadow;

/// <summary>How Staging's predictions differ from Production's, over the rows that Production could score.</summary>
internal record struct ShadowOutcome
{
    // Two regressions never give the very same number.
    private const double AgreeingShare = 0.05;

    /// <summary>Those that both scored.</summary>
    public long Rows { get; private set; }

    public long AgreedRows { get; private set; }

    /// <summary>Those that only Production scored.</summary>
    public long FailedRows { get; set; }

    /// <summary>A row that Staging could not score does not agree.</summary>
    public readonly double? Agreement => Rows + FailedRows == 0 ? null : (double)AgreedRows / (Rows + FailedRows);

    /// <summary>Those with a difference: of values, or the largest of any class's probability.</summary>
    public long MeasuredRows { get; private set; }

    public double DifferenceSum { get; private set; }

    public double LargestDifference { get; private set; }

    public string? LastFailure { get; set; }

    public TimeSpan ProductionTime { get; set; }

    public TimeSpan StagingTime { get; set; }

    public static ShadowOutcome Of(Predictions production, Predictions staging)
    {
        if (production.RowCount != staging.RowCount || production.Output.IsClassifier != staging.Output.IsClassifier)
        {
            throw new InvalidInputException("The two versions read other rows, or only one of them predicts classes.");
        }

        // Staging's index for each of Production's classes.
        int[] classes = [.. production.Output.Labels.Select(label => staging.Output.Labels.IndexOf(label))];
        var outcome = default(ShadowOutcome);
        for (var row = 0; row < production.RowCount; row++)
        {
            if (production.Error(row) is null)
            {
                outcome.AddRow(production, staging, classes, row);
            }
        }

        return outcome;
    }

    public void Add(ShadowOutcome other)
    {
        Rows += other.Rows;
        AgreedRows += other.AgreedRows;
        FailedRows += other.FailedRows;
        MeasuredRows += other.MeasuredRows;
        DifferenceSum += other.DifferenceSum;
        LargestDifference = Math.Max(LargestDifference, other.LargestDifference);
        LastFailure = other.LastFailure ?? LastFailure;
        ProductionTime += other.ProductionTime;
        StagingTime += other.StagingTime;
    }

    private static double? ProbabilityDifference(Predictions production, Predictions staging, int[] classes, int row)
    {
        if (production.Output.Probabilities.IsEmpty || staging.Output.Probabilities.IsEmpty)
        {
            return null;
        }

        var largest = 0.0;
        for (var index = 0; index < classes.Length; index++)
        {
            var other = classes[index] < 0 ? 0 : staging.Probabilities(classes[index])[row];
            largest = Math.Max(largest, Math.Abs(production.Probabilities(index)[row] - other));
        }

        return largest;
    }

    private void AddRow(Predictions production, Predictions staging, int[] classes, int row)
    {
        if (staging.Error(row) is { } error)
        {
            FailedRows++;
            LastFailure = error.Message;
            return;
        }

        var (expected, actual) = (production.Values[row], staging.Values[row]);
        if (production.Output.IsClassifier)
        {
            AddRow(classes[(int)expected] == (int)actual, ProbabilityDifference(production, staging, classes, row));
        }
        else
        {
            var difference = Math.Abs(expected - actual);
            AddRow(difference <= AgreeingShare * Math.Abs(expected), difference);
        }
    }

    private void AddRow(bool agrees, double? difference)
    {
        Rows++;
        AgreedRows += agrees ? 1 : 0;
        MeasuredRows += difference is null ? 0 : 1;
        DifferenceSum += difference ?? 0;
        LargestDifference = Math.Max(LargestDifference, difference ?? 0);
    }
}
