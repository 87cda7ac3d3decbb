using System.Globalization;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.LightGbm;

/// <summary>
/// Matches the file's lists of pandas categories to its features. The lists are in column order, but have no names. An
/// ordered category counts as a number, a constant one as unused, and plain integers may be marked as categorical.
/// Each result has, for each feature, the lists that it may have.
/// </summary>
/// <param name="textFeatures">Features that are known to have a list.</param>
internal sealed class ListOwners(LightGbmFeature[] features, string[][] lists, HashSet<int> textFeatures)
{
    public const int NoList = -1;

    // Bounds the search, which grows with features times lists where many could go either way.
    private const int MostPartialMatchings = 1 << 22;
    private const int MostOthers = 16;

    private const string Uncertain =
        "This LightGBM model's pandas_categorical cannot be matched to its features with certainty. " +
        $"Name the columns that had the category type, ordered or not, in {ImportFlag.CategoryColumns}.";

    private readonly int categoricalCount = features.Count(feature => feature.IsCategorical);

    /// <param name="owners">The feature of each list.</param>
    public List<int>[] Given(int[] owners)
    {
        foreach (var (list, feature) in owners.Index().Where(owner => !Fits(owner.Item, owner.Index)))
        {
            throw new InvalidInputException(
                $"{ImportFlag.CategoryColumns} gives {UserText.Quote(features[feature].Name)} the categories " +
                $"{UserText.List(lists[list])}, but its values in training were not the codes of those.");
        }

        return [.. features.Select((_, feature) => new List<int> { Array.IndexOf(owners, feature) })];
    }

    /// <summary>The one matching in which the lists and the categorical features agree as far as they can.</summary>
    public List<int>[] Likeliest()
    {
        var candidates = FindCandidates(isUsual: true);
        candidates = IsCertain(candidates) ? candidates : FindCandidates(isUsual: false);
        return IsCertain(candidates) ? candidates : throw new InvalidModelException(Uncertain);
    }

    /// <summary>Some matchings that would give other scores than the chosen one, as the feature of each list.</summary>
    public IEnumerable<int[]> Others(List<int>[] chosen) => lists.Length == 0
        ? []
        : AllMatchings().Take(MostOthers + 1)
            .Where(owners => owners.Index().Any(owner => !chosen[owner.Item].Contains(owner.Index)));

    // A feature that no tree reads may have any of several lists.
    private bool IsCertain(List<int>[] candidates) =>
        candidates.Zip(features).All(each => each.First.Count == 1 || (each.First.Count > 1 && each.Second.IsUnused));

    private List<int>[] FindCandidates(bool isUsual)
    {
        var completions = FindCompletions(isUsual);
        var candidates = new List<int>[features.Length];
        HashSet<int> reached = [0];
        for (var feature = 0; feature < features.Length; feature++)
        {
            var rest = completions[feature + 1];
            var taken = reached.Where(list => MayTake(feature, list, isUsual) && rest.Contains(list + 1)).ToList();
            var passed = reached.Where(list => MayPass(feature, isUsual) && rest.Contains(list)).ToList();
            candidates[feature] = passed.Count > 0 ? [NoList, .. taken] : taken;
            reached = [.. passed, .. taken.Select(list => list + 1)];
        }

        return candidates;
    }

    private IEnumerable<int[]> AllMatchings()
    {
        var completions = FindCompletions(isUsual: false);
        var pending = new Stack<(int Feature, int[] Owners)>([(0, [])]);
        while (pending.TryPop(out var next))
        {
            var (feature, owners) = next;
            if (owners.Length == lists.Length && completions[feature].Contains(owners.Length))
            {
                yield return owners;
            }
            else if (completions[feature].Contains(owners.Length))
            {
                PushIf(MayPass(feature, isUsual: false), owners);
                PushIf(MayTake(feature, owners.Length, isUsual: false), [.. owners, feature]);
            }

            void PushIf(bool isPossible, int[] then)
            {
                if (isPossible)
                {
                    pending.Push((feature + 1, then));
                }
            }
        }
    }

    /// <summary>For each feature, every list from which on the features from that one on can take them all.</summary>
    private HashSet<int>[] FindCompletions(bool isUsual)
    {
        var completions = new HashSet<int>[features.Length + 1];
        completions[^1] = [lists.Length];
        var matchings = 0;
        for (var feature = features.Length - 1; feature >= 0; feature--)
        {
            var later = completions[feature + 1];
            var taking = later.Select(list => list - 1).Where(list => MayTake(feature, list, isUsual));
            completions[feature] = [.. taking, .. MayPass(feature, isUsual) ? later : []];
            matchings += completions[feature].Count;
            InvalidModelException.ThrowUnless(matchings <= MostPartialMatchings, Uncertain);
        }

        return completions;
    }

    private bool MayPass(int feature, bool isUsual) => !textFeatures.Contains(feature)
        && (!isUsual || !features[feature].IsCategorical || lists.Length < categoricalCount);

    private bool MayTake(int feature, int list, bool isUsual) => (uint)list < lists.Length && Fits(feature, list)
        && (!isUsual || features[feature].IsCategorical || lists.Length > categoricalCount);

    // The values that training saw must be codes of the list.
    private bool Fits(int feature, int list) =>
        features[feature].IsUnused || features[feature].Info.Trim('[', ']').Split(':').All(word =>
            int.TryParse(word, CultureInfo.InvariantCulture, out var code)
            && code >= (features[feature].IsCategorical ? -1 : 0) && code < lists[list].Length);
}
