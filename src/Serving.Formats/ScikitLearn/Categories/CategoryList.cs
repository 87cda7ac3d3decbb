using Serving.Formats.Python;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn.Categories;

/// <summary>The categories that an encoder learnt for one column, some of which it may have grouped as rare.</summary>
internal sealed class CategoryList
{
    private readonly Estimator encoder;
    private readonly object?[] values;
    private readonly bool areFloats;
    private readonly int[]? groups;

    private CategoryList(Estimator encoder, object? saved, object? savedGroups)
    {
        this.encoder = encoder;
        values = encoder.Values.Items(saved);
        areFloats = saved is NumpyArray { Type.IsFloat32: true };
        groups = savedGroups is null ? null : encoder.Values.Integers(savedGroups);
        if (Array.Find(values, value => !SavedValues.IsMissing(value) && SavedValues.Spell(value) is null) is { } odd)
        {
            throw encoder.Unsupported(
                $"categories of the type {Estimator.Describe(odd)}", "Turn the column into text before fitting.");
        }
    }

    /// <summary>How many categories are left once the rare ones are one.</summary>
    public int GroupCount => groups?.DefaultIfEmpty(-1).Max() + 1 ?? values.Length;

    /// <summary>The group of the rare categories, which is the last, or null if there are none.</summary>
    public int? RareGroup => groups is null ? null : GroupCount - 1;

    public static CategoryList[] Of(Estimator encoder)
    {
        var groups = encoder.Flag("_infrequent_enabled") ? encoder.Items("_default_to_infrequent_mappings") : [];
        var lists = encoder.Items("categories_");
        return [.. lists.Select((list, at) => new CategoryList(encoder, list, groups.ElementAtOrDefault(at)))];
    }

    public int GroupOf(int category) => groups is null ? category : groups[category];

    public bool IsNaN(int category) => values[category] is double.NaN;

    /// <summary>Replaces each category by a number.</summary>
    /// <param name="unknown">The number for any other value, or null if the encoder raises an error.</param>
    public Feature Encode(Feature feature, Func<int, double> numberOf, double? unknown)
    {
        int[] present = [.. Enumerable.Range(0, values.Length).Where(at => !SavedValues.IsMissing(values[at]))];
        var codes = CodesOf(feature, present);
        feature.Suggest(codes.FirstOrDefault(double.NaN), isNeeded: true);
        feature = areFloats ? feature.ToFloat() : feature;

        // Callers have one null for None and NaN. NaN is listed last, and is what a file gives in pandas.
        var missing = Array.FindLastIndex(values, SavedValues.IsMissing);
        if (unknown is null)
        {
            RejectUnknown(feature, codes, knowsMissing: missing >= 0);
        }

        var entries = codes.Zip(present.Select(numberOf));
        return Vectors.Lookup(feature, entries, unknown ?? 0, missing >= 0 ? numberOf(missing) : unknown ?? 0);
    }

    // Whole numbers that are too long for a double are matched by their digits, as text is.
    private double[] CodesOf(Feature feature, int[] present)
    {
        var areText = present.Select(at => values[at])
            .Any(value => value is string || (value is long whole && Math.Abs(whole) >= CellText.LargestExactInteger));
        if (areText || feature.HoldsText())
        {
            var input = feature.AsText(encoder);
            return [.. present.Select(at => input.CodeOf(SavedValues.Spell(values[at])!))];
        }

        feature.AsNumber(encoder);
        return [.. present.Select(at => SavedValues.Number(values[at]))];
    }

    private void RejectUnknown(Feature feature, double[] codes, bool knowsMissing)
    {
        if (feature.HoldsText())
        {
            feature.Input!.RejectsUnseen = true;
        }

        if (feature.MayBeMissing && !knowsMissing)
        {
            feature.IsMissing.Reject($"{encoder.Class} saw no missing value here in fitting, and takes none");
        }

        Vectors.Lookup(feature, codes.Select(code => (code, 0.0)), otherwise: 1, whenMissing: 0)
            .Reject($"{encoder.Class} does not know this category");
    }
}
