namespace Serving.Inference.Explanations;

/// <summary>A way from a background row to the row that is explained, changing one input at a time.</summary>
/// <param name="Order">The inputs, in the order in which they change.</param>
internal sealed record Walk(double[] Start, int[] Order)
{
    private const int Seed = 1;

    // The model scores about this many rows to explain one, unless it has very few inputs or very many.
    private const int UsualSteps = 8192;
    private const int FewestStarts = 16;
    private const int MostStarts = 256;

    /// <summary>The same walks for every row. Each has its reverse, which evens out pairs of inputs.</summary>
    public static Walk[] Draw(Background background, int inputs)
    {
        var random = new Random(Seed);
        var walks = new List<Walk>();
        var starts = Math.Clamp(UsualSteps / 2 / (inputs + 1), FewestStarts, MostStarts);
        foreach (var start in background.Draw(starts, random))
        {
            int[] order = [.. Enumerable.Range(0, inputs)];
            random.Shuffle(order);
            walks.Add(new Walk(start, order));
            walks.Add(new Walk(start, [.. Enumerable.Reverse(order)]));
        }

        return [.. walks];
    }
}
