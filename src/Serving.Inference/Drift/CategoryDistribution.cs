using System.Collections.Immutable;
using Serving.Inference.Schema;

namespace Serving.Inference.Drift;

/// <summary>A bin for each of the commonest categories, one for the others, and one for unseen ones.</summary>
internal sealed class CategoryDistribution : Distribution
{
    private const int MostNamed = 20;

    // Among many categories, those that lead with fewer rows than this mostly do so by chance.
    private const int FewestNamedRows = 10;

    private readonly int[] named;
    private readonly byte[] binOfCategory;
    private readonly long singletonRows;

    /// <param name="categoryRows">The rows of each category, and then those of unseen ones.</param>
    public CategoryDistribution(ImmutableArray<long> categoryRows, long missingRows)
        : this(categoryRows, missingRows, Commonest(categoryRows))
    {
    }

    private CategoryDistribution(ImmutableArray<long> categoryRows, long missingRows, int[] named)
        : base(
        [
            .. named.Select(category => categoryRows[category]),
            categoryRows.SkipLast(1).Where((_, category) => !named.Contains(category)).Sum(),
            categoryRows[^1],
            missingRows,
        ])
    {
        CategoryRows = categoryRows;
        this.named = named;
        singletonRows = CountSingletons(categoryRows);
        binOfCategory = new byte[categoryRows.Length];
        Array.Fill(binOfCategory, (byte)named.Length);
        binOfCategory[^1] = (byte)UnseenBin;
        foreach (var (bin, category) in named.Index())
        {
            binOfCategory[category] = (byte)bin;
        }
    }

    public ImmutableArray<long> CategoryRows { get; }

    /// <summary>For a hashed input, the categories that <see cref="CategoryRows"/> counts.</summary>
    public CategoryHashes? Hashes { get; init; }

    public int UnseenBin => MissingBin - 1;

    /// <summary>The share of new rows that would have an unseen category with no drift.</summary>
    public double ExpectedUnseenRate => (double)(CategoryRows[^1] + singletonRows) / RowCount;

    /// <param name="unseenAsMissing">How many of the missing values stand for unseen categories.</param>
    public static CategoryDistribution Of(ReadOnlySpan<double> values, int categories, long unseenAsMissing = 0)
    {
        var rows = new long[categories + 1];
        foreach (var value in values)
        {
            if (!double.IsNaN(value))
            {
                rows[(int)value]++;
            }
        }

        rows[^1] += unseenAsMissing;
        return new CategoryDistribution([.. rows], values.Length - rows.Sum());
    }

    /// <summary>Where the model knows only some of its categories, those of these rows count as seen too.</summary>
    public static CategoryDistribution Of(ReadOnlySpan<double> values, CategoryHashes known)
    {
        var present = values.ToArray().Where(value => !double.IsNaN(value)).Select(value => (int)value).ToList();
        var hashes = known.AreAll ? known : new CategoryHashes(present.Concat(known.Known), areAll: false);
        var rows = new long[hashes.Known.Length + 1];
        present.ForEach(hash => rows[IndexOf(hash, hashes)]++);
        return new CategoryDistribution([.. rows], values.Length - present.Count) { Hashes = hashes };
    }

    public bool Fits(InputField field) => field.Type == InputType.Category && Hashes is null == field.Hashes is null
        && CategoryRows.Length == (Hashes?.Known.Length ?? field.Categories.Length) + 1;

    // An unseen category has no index that every model takes, but it has a hash.
    public override double ValueAt(double share) => IndexAt(share, CategoryRows) switch
    {
        var category when category < CategoryRows.Length - 1 => ValueOf(category),
        var category when category < CategoryRows.Length && Hashes is not null =>
            CategoryHashes.Of(CategoryHashes.ExampleText),
        _ => double.NaN,
    };

    internal override void Count(ReadOnlySpan<double> values, Span<long> bins)
    {
        foreach (var value in values)
        {
            bins[double.IsNaN(value) ? MissingBin : binOfCategory[IndexOf((int)value, Hashes)]]++;
        }
    }

    internal override IEnumerable<string> Labels(InputField field) =>
        [.. named.Select(category => field.CategoryOf(ValueOf(category))!), "(other)", "(unseen)"];

    // Among names or tickets, new ones keep coming with no drift. So the reference's singletons count as unseen, but
    // only as many as the live rows call for: traffic with fewer new ones, such as the same rows again, is no drift.
    internal override IReadOnlyList<long> ExpectedOf(IReadOnlyList<long> live)
    {
        if (CategoryRows.Length - 1 <= MostNamed)
        {
            return Rows;
        }

        var liveUnseen = (long)Math.Round((double)live[UnseenBin] / live.Sum() * RowCount);
        var moved = Math.Clamp(liveUnseen - Rows[UnseenBin], 0, singletonRows);
        return [.. Rows.Take(named.Length), Rows[named.Length] - moved, Rows[UnseenBin] + moved, Rows[MissingBin]];
    }

    private int ValueOf(int category) => Hashes?.Known[category] ?? category;

    private static int IndexOf(int value, CategoryHashes? hashes) => hashes is null ? value
        : hashes.Known.BinarySearch(value) is >= 0 and var index ? index
        : hashes.Known.Length;

    // Good and Turing's estimate: new rows have a category that these lack as often as these had one just once. Where
    // the model knows more categories than these rows have, it is that much less likely to be unseen.
    private static long CountSingletons(ImmutableArray<long> categoryRows)
    {
        var known = categoryRows[..^1];
        return (long)known.Count(rows => rows == 1) * known.Count(rows => rows > 0) / Math.Max(1, known.Length);
    }

    private static int[] Commonest(ImmutableArray<long> categoryRows)
    {
        InvalidModelException.ThrowUnless(
            !categoryRows.IsEmpty && categoryRows.All(rows => rows is >= 0 and <= uint.MaxValue),
            "The model's reference for drift counts an impossible number of rows.");
        var categories = Enumerable.Range(0, categoryRows.Length - 1)
            .Where(category => categoryRows.Length - 1 <= MostNamed || categoryRows[category] >= FewestNamedRows);
        return [.. categories.OrderByDescending(category => categoryRows[category]).Take(MostNamed)];
    }
}
