namespace Serving.Training.Evaluation;

/// <summary>The rows that score at least a threshold, counted by whether they belong to the class.</summary>
public readonly record struct RankingPoint(double Threshold, int Positives, int Negatives)
{
    public int Rows => Positives + Negatives;
}

/// <summary>A tenth of the rows, from the highest scores down. Rows that tie stay together.</summary>
/// <param name="Ks">In points, the gap between the shares of positives and negatives down to here.</param>
/// <param name="Lift">The rate of positives in it, over that of all rows.</param>
public sealed record Decile(int Number, double LowestScore, int Positives, int Negatives, double Ks, double Lift);

/// <summary>How well one class's probability ranks its rows above the others. What is undefined is NaN.</summary>
public sealed class Ranking
{
    private readonly List<RankingPoint> points = [new(double.PositiveInfinity, 0, 0)];

    internal Ranking(ScoredRows rows, int label)
    {
        double[] scores = [.. rows.Probabilities[label]];
        var isPositive = Array.ConvertAll(rows.Truth, truth => truth == label);
        Array.Sort(scores, isPositive);
        var positives = 0;
        for (var row = scores.Length - 1; row >= 0; row--)
        {
            positives += isPositive[row] ? 1 : 0;
            if (row == 0 || scores[row - 1] != scores[row])
            {
                points.Add(new(scores[row], positives, scores.Length - row - positives));
            }
        }
    }

    /// <summary>A point for no rows, then one for each distinct score, descending.</summary>
    public IReadOnlyList<RankingPoint> Points => points;

    public RankingPoint All => points[^1];

    /// <summary>The chance that a row of the class outscores a row of another, with a tie counting half.</summary>
    internal double RocAuc => Steps.Sum(step =>
        (step.To.Negatives - step.From.Negatives) * ((step.From.Positives + step.To.Positives) / 2.0))
        / All.Positives / All.Negatives;

    /// <summary>Average precision: the precision at each threshold, weighted by the recall that it adds.</summary>
    internal double PrAuc => Steps.Sum(step =>
        (double)(step.To.Positives - step.From.Positives) * step.To.Positives / step.To.Rows) / All.Positives;

    /// <summary>The widest lead of the positives over the negatives. A ranking that is backwards has none.</summary>
    internal double Ks => points.Max(KsAt);

    private IEnumerable<(RankingPoint From, RankingPoint To)> Steps => points.Zip(points.Skip(1));

    public double KsAt(RankingPoint point) =>
        100 * (((double)point.Positives / All.Positives) - ((double)point.Negatives / All.Negatives));

    /// <summary>A decile that ties have swallowed is left out.</summary>
    public IReadOnlyList<Decile> Deciles()
    {
        var deciles = new List<Decile>();
        var before = points[0];
        for (var number = 1; number <= 10; number++)
        {
            var end = points.First(point => point.Rows * 10L >= (long)number * All.Rows);
            var (positives, rows) = (end.Positives - before.Positives, end.Rows - before.Rows);
            if (rows > 0)
            {
                var lift = (double)positives / rows * All.Rows / All.Positives;
                deciles.Add(new(number, end.Threshold, positives, rows - positives, KsAt(end), lift));
            }

            before = end;
        }

        return deciles;
    }
}
