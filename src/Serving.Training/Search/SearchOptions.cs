using System.Collections.Immutable;

namespace Serving.Training.Search;

public enum SearchMethod
{
    /// <summary>The tree-structured Parzen estimator: tries more of what has done well.</summary>
    Tpe,
    Random,
    Grid,
}

/// <summary>How to look for good settings.</summary>
public sealed record SearchOptions
{
    public SearchMethod Method { get; init; }

    /// <summary>The most trials. Without this or <see cref="Time"/>: a whole grid, and otherwise 50.</summary>
    public int? Trials { get; init; }

    /// <summary>No new round of trials starts after this.</summary>
    public TimeSpan? Time { get; init; }

    /// <summary>Folds of the train split to judge each trial on. Without them, the validation split is used.</summary>
    public int? Folds { get; init; }

    /// <summary>Without any, each algorithm has ranges of its own.</summary>
    public IReadOnlyList<SettingRange> Ranges { get; init; } = [];

    /// <summary>What is searched, which a setting that is given is not.</summary>
    internal SettingRange[] RangesFor(Algorithm algorithm, IReadOnlyDictionary<string, string> given) =>
    [
        .. (Ranges.Count > 0 ? Ranges : DefaultRanges.For(algorithm, given))
            .Where(range => !given.ContainsKey(range.Name)),
    ];
}

/// <summary>One choice of the searched settings, and the mean of its metric over the folds.</summary>
/// <param name="Number">Counted from 1.</param>
public sealed record Trial(int Number, ImmutableSortedDictionary<string, string> Settings, double Value);
