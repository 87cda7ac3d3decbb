using Serving.Inference.Columns;

namespace Serving.Inference.Explanations;

/// <summary>A way to share out the raw score of a regression or of one class. Called from many threads.</summary>
internal abstract class Attribution
{
    /// <summary>The most rows to give to <see cref="Explain"/> at once.</summary>
    public abstract int MostRows { get; }

    /// <summary>Fills in these rows. What a row gets depends on no other.</summary>
    public abstract void Explain(
        Batch batch, ReadOnlySpan<int> rows, Contributions results, CancellationToken cancellation);
}
