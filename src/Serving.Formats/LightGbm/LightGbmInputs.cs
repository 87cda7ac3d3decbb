using System.Globalization;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.LightGbm;

/// <summary>
/// Works out the inputs. The file lists pandas' categories in column order, but not which features they belong to:
/// an ordered category counts as a number, and a constant one as unused. They are matched only when that is certain.
/// </summary>
internal sealed class LightGbmInputs
{
    private const int NoList = -1;

    // Bounds the search, which grows with features times lists where many could go either way.
    private const int MostPartialMatchings = 1 << 22;

    private const string Uncertain =
        "This LightGBM model's pandas_categorical cannot be matched to its features with certainty. " +
        "Train it with exactly the categorical features as unordered pandas categories, or on integer codes.";

    private readonly string[] names;
    private readonly string[] infos;
    private readonly string[][] lists;
    private readonly bool[] isCategorical;
    private readonly int categoricalCount;

    public LightGbmInputs(LightGbmText text)
    {
        (names, infos) = (text.Header.Words("feature_names"), text.Header.Words("feature_infos"));
        Damage.Unless(
            names.Length == text.Header.Integer("max_feature_idx") + 1L && infos.Length == names.Length,
            "It has another number of feature names than of features.");
        lists = text.PandasCategories;
        var declared = text.DeclaredCategorical.ToHashSet();
        isCategorical =
            [.. infos.Select((info, index) => IsUnused(index) ? declared.Contains($"{index}") : info[0] != '[')];
        categoricalCount = isCategorical.Count(categorical => categorical);
        Fields = [.. FindCandidates().Select(FieldOf)];
    }

    public InputField[] Fields { get; }

    public bool IsPositional => names.Index().All(name => name.Item == $"Column_{name.Index}");

    public string[] Notes => CategoryCodes.Note(
        [.. names.Where((_, index) => isCategorical[index] && Fields[index].Type == InputType.Number)]);

    private bool IsUnused(int feature) => infos[feature] == "none";

    private InputField FieldOf(List<int> candidates, int feature)
    {
        InvalidModelException.ThrowUnless(
            candidates.Count == 1 || (candidates.Count > 1 && IsUnused(feature)), Uncertain);
        if (candidates is [NoList])
        {
            return new(names[feature]) { AcceptsBooleans = infos[feature] is "[0:1]" or "none" };
        }

        return new(names[feature], InputType.Category)
        {
            Categories = [.. candidates.Where(list => list != NoList).SelectMany(list => lists[list]).Distinct()],
            UnseenCategories = UnseenCategoryRule.Missing,
        };
    }

    /// <summary>For each feature, the lists that it has in some matching of them all that keeps their order.</summary>
    private IEnumerable<List<int>> FindCandidates()
    {
        // completes[f] holds each l for which the features from f on can take exactly the lists from l on.
        var completes = new HashSet<int>[names.Length + 1];
        completes[^1] = [lists.Length];
        var matchings = 0;
        for (var feature = names.Length - 1; feature >= 0; feature--)
        {
            var taking = completes[feature + 1].Select(list => list - 1).Where(list => MayTake(feature, list));
            completes[feature] = [.. taking, .. MayPass(feature) ? completes[feature + 1] : []];
            matchings += completes[feature].Count;
            InvalidModelException.ThrowUnless(matchings <= MostPartialMatchings, Uncertain);
        }

        HashSet<int> reached = [0];
        for (var feature = 0; feature < names.Length; feature++)
        {
            var rest = completes[feature + 1];
            var taken = reached.Where(list => MayTake(feature, list) && rest.Contains(list + 1)).ToList();
            var passed = reached.Where(list => MayPass(feature) && rest.Contains(list)).ToList();
            yield return passed.Count > 0 ? [NoList, .. taken] : taken;
            reached = [.. passed, .. taken.Select(list => list + 1)];
        }
    }

    private bool MayPass(int feature) => !isCategorical[feature] || lists.Length < categoricalCount;

    // The values that training saw must be codes of the list.
    private bool MayTake(int feature, int list)
    {
        if ((uint)list >= lists.Length || (!isCategorical[feature] && lists.Length <= categoricalCount))
        {
            return false;
        }

        return IsUnused(feature) || infos[feature].Trim('[', ']').Split(':').All(word =>
            int.TryParse(word, CultureInfo.InvariantCulture, out var code)
            && code >= (isCategorical[feature] ? -1 : 0) && code < lists[list].Length);
    }
}
