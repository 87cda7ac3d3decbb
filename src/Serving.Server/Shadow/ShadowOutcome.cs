using Serving.Inference;
using Serving.Inference.Columns;

namespace Serving.Server.Shadow;

/// <summary>How Staging's predictions differ from Production's, over the rows that Production could score.</summary>
internal record struct ShadowOutcome
{
    /// <summary>Those that both scored.</summary>
    public long Rows { get; private set; }

    public long AgreedRows { get; private set; }

    /// <summary>Those that only Production scored.</summary>
    public long FailedRows { get; set; }

    /// <summary>A row that Staging could not score does not agree.</summary>
    public readonly double? Agreement => Rows + FailedRows == 0 ? null : (double)AgreedRows / (Rows + FailedRows);

    /// <summary>Those with a difference, which is the largest of any value, probability or score.</summary>
    public long MeasuredRows { get; private set; }

    public double DifferenceSum { get; private set; }

    public double LargestDifference { get; private set; }

    public string? LastFailure { get; set; }

    public TimeSpan ProductionTime { get; set; }

    public TimeSpan StagingTime { get; set; }

    public static ShadowOutcome Of(Predictions production, Predictions staging)
    {
        if (production.RowCount != staging.RowCount)
        {
            throw new InvalidInputException("The two versions read other rows.");
        }

        var pairs = ColumnPair.Between(production.Outputs, staging.Outputs);
        var outcome = default(ShadowOutcome);
        for (var row = 0; row < production.RowCount; row++)
        {
            if (production.Error(row) is null)
            {
                outcome.AddRow(production, staging, pairs, row);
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

    private void AddRow(Predictions production, Predictions staging, List<ColumnPair> pairs, int row)
    {
        if (staging.Error(row) is { } error)
        {
            FailedRows++;
            LastFailure = error.Message;
            return;
        }

        var agrees = true;
        double? difference = null;
        foreach (var pair in pairs)
        {
            var found = pair.Compare(production, staging, row);
            agrees &= found.Agrees;
            difference = found.Difference is { } size ? Math.Max(size, difference ?? 0) : difference;
        }

        Rows++;
        AgreedRows += agrees ? 1 : 0;
        MeasuredRows += difference is null ? 0 : 1;
        DifferenceSum += difference ?? 0;
        LargestDifference = Math.Max(LargestDifference, difference ?? 0);
    }
}
