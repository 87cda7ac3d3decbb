using Serving.Training.Learners;

namespace Serving.Training.Search;

/// <summary>What is searched when the user declares no ranges.</summary>
internal static class DefaultRanges
{
    /// <param name="given">The user's settings, which may name a stack's top learner.</param>
    public static SettingRange[] For(Algorithm algorithm, IReadOnlyDictionary<string, string> given)
    {
        if (algorithm != Algorithm.Stack)
        {
            return For(algorithm);
        }

        var top = new SettingReader(given).Choice("top", Algorithm.Forest);
        SettingRange[] ranges =
            top == Algorithm.Forest ? [WholeLog("leaf_size", 2, 200), Whole("max_depth", 2, 10)] : For(top);
        return Array.ConvertAll(ranges, range => range with { Name = $"top.{range.Name}" });
    }

    private static SettingRange[] For(Algorithm algorithm) => algorithm switch
    {
        Algorithm.Linear or Algorithm.Logistic => [Log("l2", 0.001, 1000)],
        Algorithm.Tree => [Whole("max_depth", 2, 16), WholeLog("leaf_size", 1, 100)],
        Algorithm.Forest => [Whole("max_depth", 2, 10), Whole("trees", 10, 300), Whole("max_bins", 26, 78)],
        Algorithm.Boosting =>
        [
            WholeLog("trees", 50, 600), WholeLog("leaves", 2, 64), Log("learning_rate", 0.01, 0.3),
            WholeLog("leaf_size", 2, 100),
        ],
        Algorithm.Mlp =>
            [WholeLog("units", 8, 128), Whole("layers", 1, 3), Log("learning_rate", 0.0003, 0.02)],
        _ => throw new ArgumentOutOfRangeException(nameof(algorithm)),
    };

    private static Interval Whole(string name, int min, int max) => new(name, min, max, IsWhole: true);

    private static Interval WholeLog(string name, int min, int max) => new(name, min, max, IsWhole: true, IsLog: true);

    private static Interval Log(string name, double min, double max) =>
        new(name, min, max, IsWhole: false, IsLog: true);
}
