using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn;

/// <summary>scikit-learn's <c>check_array</c>. Where it would raise an error, the row is rejected.</summary>
internal static class Validation
{
    /// <summary>The table as finite numbers.</summary>
    public static Table Numbers(this Table table, Estimator reader, bool allowsMissing = false) =>
        table.Map((feature, _) => feature.AsNumber(reader)).Finite(reader, allowsMissing);

    /// <summary>The table as scikit-learn's trees take it, where a number must fit a float.</summary>
    public static Table Floats(this Table table, Estimator reader, bool allowsMissing) => table.Map((feature, _) =>
    {
        if (!feature.AsNumber(reader).IsBounded)
        {
            feature.Abs.Above(FloatThresholds.AtMost(float.MaxValue))
                .Reject($"{reader.Class} takes no infinity, nor a number too large for a float");
        }

        return feature with { IsBounded = true, MayBeInfinite = false };
    }).Finite(reader, allowsMissing);

    /// <summary>As <see cref="Numbers"/>, for a reader that also takes text.</summary>
    public static Table Finite(this Table table, Estimator reader, bool allowsMissing) => table.Map((feature, _) =>
    {
        if (feature.MayBeInfinite && !feature.HoldsText())
        {
            feature.Abs.Is(double.PositiveInfinity).Reject($"{reader.Class} takes no infinity");
        }

        if (feature.MayBeMissing && !allowsMissing)
        {
            feature.IsMissing.Reject($"{reader.Class} takes no missing value or NaN");
        }

        return feature with { MayBeInfinite = false, MayBeMissing = feature.MayBeMissing && allowsMissing };
    });

    public static bool HoldsText(this Feature feature) => feature is { IsRaw: true, Input.IsText: true };

    /// <summary>Settles that an input holds numbers.</summary>
    public static Feature AsNumber(this Feature feature, Estimator reader) =>
        !feature.IsRaw || !(feature.Input!.IsText ??= false) ? feature : throw BothKinds(feature, reader);

    /// <summary>Settles that an input holds text.</summary>
    public static RawInput AsText(this Feature feature, Estimator reader) =>
        feature.IsRaw && (feature.Input!.IsText ??= true) ? feature.Input : throw BothKinds(feature, reader);

    private static InvalidModelException BothKinds(Feature feature, Estimator reader) => reader.Unsupported(
        $"the column {UserText.Quote(feature.Input?.Name)}, which is read both as text and as a number",
        "Give the column one type, and fit the model again.");
}
