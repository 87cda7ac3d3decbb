using Serving.Inference.Scoring;

namespace Serving.Inference.Explanations;

/// <summary>
/// The sets of categories that hash lookups combine, numbered after the inputs. As in CatBoost's own SHAP values,
/// each is one player, whose inputs share its credit equally.
/// </summary>
internal sealed class InputCombinations(int inputCount)
{
    private readonly OrderedDictionary<string, int[]> combinations = [];

    public int Count => combinations.Count;

    /// <summary>A single input keeps its own number.</summary>
    public int NumberOf(IEnumerable<int> inputs)
    {
        int[] members = [.. inputs.Distinct().Order()];
        if (members is [var only])
        {
            return only;
        }

        combinations.TryAdd(string.Join(',', members), members, out var index);
        return inputCount + index;
    }

    /// <param name="credits">A column for each input, and then for each combination.</param>
    public void Share(in Block credits)
    {
        for (var index = 0; index < Count; index++)
        {
            var members = combinations.GetAt(index).Value;
            var shared = credits[inputCount + index];
            foreach (var input in members)
            {
                for (var row = 0; row < shared.Length; row++)
                {
                    credits[input][row] += shared[row] / members.Length;
                }
            }
        }
    }
}
