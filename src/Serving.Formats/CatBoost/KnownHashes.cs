using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.CatBoost;

/// <summary>
/// Recovers the hashes of a feature's categories, which the file does not list, so that a value can find its category
/// in another spelling and an unseen one gets a warning. The score of a value that is spelt as in training needs none.
/// </summary>
/// <remarks>
/// A table's key is a sum of its inputs, each times an odd factor, modulo 2^64. Given all the inputs but one, the last
/// follows by a division, and a wrong guess at the others shows as a quotient that does not fit in 32 bits. CatBoost
/// grows a combination one category at a time, so a smaller combination's table supplies the guesses.
/// </remarks>
internal sealed class KnownHashes(CatBoostFile file)
{
    private const int MostCategories = 8;
    private const int MostSplits = 16;
    private const int MostGuessesForAByte = 4;

    // Moves the range of a signed 32-bit hash to start at zero.
    private const ulong HalfRange = 1UL << 31;

    private readonly ILookup<string, StatisticTable> tables = file.Tables.Values
        .Where(table => table.Source.Combination is { Categories.Length: <= MostCategories, SplitCount: <= MostSplits })
        .OrderBy(table => table.Source.Combination.Categories.Length)
        .ThenBy(table => table.Source.Combination.SplitCount)
        .ToLookup(table => NameOf(table.Source.Combination.Categories));

    private readonly Dictionary<string, int[][]> decoded = new() { [NameOf([])] = [[]] };
    private long guessesLeft = (long)MostGuessesForAByte * file.Length;

    // Each table usually has every category. Not so in a sum of models, or where only the commonest keys were kept.
    private readonly bool tablesArePartial =
        file.Setting("params", "cat_feature_params", "ctr_leaf_count_limit")?.ToText() != $"{ulong.MaxValue}";

    public CategoryHashes Of(CatBoostFeature feature)
    {
        var oneHots = file.OneHots.Where(split => split.Category == feature.Index).Select(split => split.Hash);
        var found = Gather(tables.Select(group => group.First().Source.Combination.Categories)
            .Where(categories => categories.Contains(feature.Index))
            .Select(categories => RowsOf(categories).Select(row => row[categories.IndexOf(feature.Index)])));
        return new(found.Concat(oneHots), areAll: found.Count > 0);
    }

    /// <summary>The hashes that these features had together in training; none if they cannot be told.</summary>
    private int[][] RowsOf(int[] categories)
    {
        var name = NameOf(categories);
        if (!decoded.TryGetValue(name, out var rows))
        {
            var attempts = tables[name].GroupBy(table => table.Source.Combination)
                .SelectMany(sources => categories.Select((_, place) => Decode([.. sources], place)));
            decoded[name] = rows = [.. Gather(attempts).DistinctBy(NameOf)];
        }

        return rows;
    }

    private List<T> Gather<T>(IEnumerable<IEnumerable<T>> attempts) =>
    [
        .. attempts.Select(found => found.ToList()).Where(found => found.Count > 0)
            .Take(tablesArePartial ? int.MaxValue : 1).SelectMany(found => found),
    ];

    // A counter's table may have more keys than the others, since it can count the rows of an evaluation set.
    private IEnumerable<int[]> Decode(StatisticTable[] sources, int place)
    {
        var combination = sources[0].Source.Combination;
        var others = RowsOf([.. combination.Categories.Where((_, index) => index != place)]);
        if (others is [] || !Spend((long)others.Length << combination.SplitCount))
        {
            return [];
        }

        var inputCount = combination.Categories.Length + combination.SplitCount;
        var divisor = Inverse(KeyOf(Enumerable.Range(0, inputCount).Select(input => input == place ? 1 : 0)));
        int[][] guesses = [.. others.SelectMany(row => Guesses(row, place, combination.SplitCount))];
        var starts = Array.ConvertAll(guesses, guess => (KeyOf(guess) * divisor) - HalfRange);
        Array.Sort(starts, guesses);
        var keys = sources.SelectMany(table => table.Keys).Distinct();
        return keys.SelectMany(key => Matches(key * divisor, starts), (key, match) =>
        {
            var row = guesses[match][..combination.Categories.Length];
            row[place] = (int)((key * divisor) - starts[match] - HalfRange);
            return row;
        });
    }

    /// <summary>The inputs of a key for each outcome of the splits, with 0 in the place of the unknown hash.</summary>
    private static IEnumerable<int[]> Guesses(int[] others, int place, int splits)
    {
        for (var outcome = 0; outcome < 1 << splits; outcome++)
        {
            var bits = Enumerable.Range(0, splits).Select(bit => (outcome >> bit) & 1);
            yield return [.. others[..place], 0, .. others[place..], .. bits];
        }
    }

    /// <summary>Which of the ascending starts lie less than 2^32 below the quotient, modulo 2^64.</summary>
    private IEnumerable<int> Matches(ulong quotient, ulong[] starts)
    {
        var found = Array.BinarySearch(starts, quotient);
        var nearest = (found >= 0 ? found : ~found - 1) + starts.Length;
        return Enumerable.Range(0, starts.Length).Select(back => (nearest - back) % starts.Length)
            .TakeWhile(match => quotient - starts[match] <= uint.MaxValue && Spend(1));
    }

    private bool Spend(long guesses)
    {
        var isAffordable = guesses <= guessesLeft;
        guessesLeft -= isAffordable ? guesses : 0;
        return isAffordable;
    }

    private static ulong KeyOf(IEnumerable<int> inputs) =>
        inputs.Aggregate(0UL, (key, input) => HashLookupStep.Combine(key, input));

    // Newton's iteration doubles the number of right bits, and an odd number is its own inverse in the lowest three.
    private static ulong Inverse(ulong odd) =>
        Enumerable.Range(0, 5).Aggregate(odd, (inverse, _) => inverse * (2 - (odd * inverse)));

    private static string NameOf(int[] numbers) => string.Join(',', numbers);
}
