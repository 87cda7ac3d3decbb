namespace Serving.Inference;

/// <summary>Sizes that keep every offset in the engines within 32 bits.</summary>
internal static class ModelLimits
{
    public const int Columns = 2_000_000;
    public const int EnsembleLeafValues = 500_000_000;
    public const int EnsembleCategoryBits = 1 << 30;

    public static void Require(long size, int limit, string what)
    {
        if (size > limit)
        {
            throw new InvalidModelException($"The model has {size} {what}, and the limit is {limit}.");
        }
    }
}
