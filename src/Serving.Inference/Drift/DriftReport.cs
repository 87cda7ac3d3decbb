using Serving.Inference.Schema;

namespace Serving.Inference.Drift;

/// <summary>In order of concern.</summary>
public enum DriftStatus
{
    NoReference,
    TooFewRows,
    Stable,
    Moderate,
    Drifted,
}

/// <summary>How the rows in a window differ from a model's reference.</summary>
public sealed record DriftReport(long Rows, IReadOnlyList<ColumnDrift> Inputs, IReadOnlyList<ColumnDrift> Scores)
{
    /// <summary>Below this, chance alone gives an index that looks like drift, so none is given.</summary>
    public const int MinimumRows = 200;

    /// <summary>That of the worst column.</summary>
    public DriftStatus Status => Inputs.Concat(Scores).Max(column => column.Status);

    internal static DriftReport Of(Model model, Histograms live)
    {
        var reference = model.Reference!;
        var inputs = model.Schema.Fields.Select((field, index) =>
            ColumnDrift.Of(field, reference.Inputs[index], live.OfInput(index), live.UnseenIn(index)));
        var scores = ScoreColumns.Of(model.Outputs).Index()
            .Where(score => ScoreColumns.IsReported(score.Item))
            .Select(score => ColumnDrift.Of(
                ScoreColumns.FieldOf(score.Item), reference.Scores[score.Index], live.OfScore(score.Index), []));
        return new DriftReport(live.RowCount, [.. inputs], [.. scores]);
    }
}

/// <summary>One column's drift. The live figures are null while the window has no row.</summary>
/// <param name="Bins">Those that hold any row, in the reference or live.</param>
public sealed record ColumnDrift(
    string Name, DriftStatus Status, double ReferenceMissingRate, IReadOnlyList<BinShares> Bins)
{
    /// <summary>The population stability index. Null while there are too few rows.</summary>
    public double? Psi { get; init; }

    public double? MissingRate { get; init; }

    /// <summary>For a category, the share of rows with one that the model does not know.</summary>
    public double? UnseenRate { get; init; }

    /// <summary>What that share would be with no drift.</summary>
    public double? ExpectedUnseenRate { get; init; }

    /// <summary>A few of those.</summary>
    public IReadOnlyList<string>? UnseenCategories { get; init; }

    internal static ColumnDrift Of(InputField field, Distribution reference, long[] live, IReadOnlyList<string> unseen)
    {
        var rows = live.Sum();
        double? Live(int bin) => rows == 0 ? null : (double)live[bin] / rows;
        double Expected(int bin) => (double)reference.Rows[bin] / reference.RowCount;

        var bins = reference.Labels(field).Append("(missing)")
            .Select((label, bin) => new BinShares(label, Expected(bin), Live(bin)))
            .Where(bin => bin.Reference > 0 || bin.Live > 0);
        var stability = rows < DriftReport.MinimumRows ? null : Stability.Of(reference.ExpectedOf(live), live);
        return new(field.Name, stability?.Status ?? DriftStatus.TooFewRows, Expected(reference.MissingBin), [.. bins])
        {
            Psi = stability?.Index,
            MissingRate = Live(reference.MissingBin),
            UnseenRate = reference is CategoryDistribution categories ? Live(categories.UnseenBin) : null,
            ExpectedUnseenRate = (reference as CategoryDistribution)?.ExpectedUnseenRate,
            UnseenCategories = unseen.Count == 0 ? null : unseen,
        };
    }
}

/// <summary>The share of the reference's rows, and of the live ones, that lie in a bin.</summary>
public sealed record BinShares(string Label, double Reference, double? Live = null);
