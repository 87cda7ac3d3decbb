using Serving.Inference.Columns;

namespace Serving.Inference.Scoring;

/// <summary>Pooled working memory with arbitrary contents.</summary>
internal readonly ref struct Scratch<T>
{
    private readonly T[] array;

    public Scratch(int length)
    {
        array = Pool.Rent<T>(length);
        Span = array.AsSpan(0, length);
    }

    public Span<T> Span { get; }

    public void Dispose() => Pool.Return(array);
}
