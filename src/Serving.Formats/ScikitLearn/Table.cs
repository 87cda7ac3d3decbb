namespace Serving.Formats.ScikitLearn;

/// <summary>What one estimator passes to the next: an array, a data frame or a sparse matrix.</summary>
internal sealed record Table(Feature[] Features, bool IsSparse = false)
{
    public Table(IEnumerable<Feature> features, bool isSparse = false)
        : this([.. features], isSparse)
    {
    }

    public int Width => Features.Length;

    /// <summary>NumPy computes in 32 bits only if every column has that type.</summary>
    public bool IsFloat => Features.All(feature => feature.IsFloat);

    public Table Select(IEnumerable<int> indices) => this with { Features = [.. indices.Select(at => Features[at])] };

    /// <summary>Changes each value. A sparse matrix keeps the same entries.</summary>
    public Table Map(Func<Feature, int, Feature> change) => this with
    {
        Features = [.. Features.Select((feature, index) => change(feature, index) with { Stored = feature.Stored })],
    };

    /// <summary>A sparse matrix that stores every value but zero.</summary>
    public Table ToSparse() =>
        new(Features.Select(feature => feature with { Stored = feature.Column }), isSparse: true);

    /// <summary>Tables side by side, as hstack joins them.</summary>
    public static Table Join(IEnumerable<Table> parts, bool isSparse) => new(
        parts.SelectMany(part => (isSparse && !part.IsSparse ? part.ToSparse() : part).Features), isSparse);
}
