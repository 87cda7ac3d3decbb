using Serving.Inference.Columns;

namespace Serving.Inference.Drift;

/// <summary>Counts of live rows in each bin of a reference. Its size is fixed, and it is not thread-safe.</summary>
internal sealed class Histograms
{
    private const int MostUnseenNames = 5;

    private readonly Reference reference;
    private readonly long[][] inputs;
    private readonly long[][] scores;
    private readonly Dictionary<int, List<string>> unseen = [];

    public Histograms(Reference reference)
    {
        this.reference = reference;
        inputs = [.. reference.Inputs.Select(input => new long[input.Rows.Length])];
        scores = [.. reference.Scores.Select(score => new long[score.Rows.Length])];
    }

    public long RowCount { get; private set; }

    public long[] OfInput(int field) => inputs[field];

    public long[] OfScore(int column) => scores[column];

    /// <summary>The first few unseen categories of an input.</summary>
    public IReadOnlyList<string> UnseenIn(int field) => unseen.GetValueOrDefault(field) ?? [];

    public void Add(Batch rows, Predictions predictions)
    {
        RowCount += rows.RowCount;
        for (var field = 0; field < inputs.Length; field++)
        {
            reference.Inputs[field].Count(rows.Column(field), inputs[field]);
        }

        var score = 0;
        foreach (var column in predictions.Outputs.Columns)
        {
            if (ScoreColumns.IsTracked(column))
            {
                reference.Scores[score].Count(predictions[column], scores[score]);
                score++;
            }
        }

        if (rows.Unseen is not null)
        {
            AddUnseen(rows);
        }
    }

    public void Add(Histograms other)
    {
        RowCount += other.RowCount;
        Add(inputs, other.inputs);
        Add(scores, other.scores);
        foreach (var (field, names) in other.unseen)
        {
            Name(field, names);
        }
    }

    private static void Add(long[][] sums, long[][] terms)
    {
        for (var column = 0; column < sums.Length; column++)
        {
            for (var bin = 0; bin < sums[column].Length; bin++)
            {
                sums[column][bin] += terms[column][bin];
            }
        }
    }

    private void AddUnseen(Batch rows)
    {
        foreach (var (field, categories) in rows.Unseen!)
        {
            var distribution = (CategoryDistribution)reference.Inputs[field];
            inputs[field][distribution.MissingBin] -= rows.UnseenAsMissing(field);
            inputs[field][distribution.UnseenBin] += rows.UnseenAsMissing(field);
            Name(field, categories.Examples);
        }
    }

    private void Name(int field, IReadOnlyList<string> categories)
    {
        var names = unseen.GetValueOrDefault(field) ?? (unseen[field] = []);
        foreach (var category in categories)
        {
            if (names.Count < MostUnseenNames && !names.Contains(category))
            {
                names.Add(category);
            }
        }
    }
}
