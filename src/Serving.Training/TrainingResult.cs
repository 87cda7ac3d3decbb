using System.Collections.Immutable;
using Serving.Inference;
using Serving.Training.Evaluation;
using Serving.Training.Search;

namespace Serving.Training;

/// <summary>A trained model, and what a run records about it.</summary>
public sealed record TrainingResult
{
    public required Model Model { get; init; }

    public required Algorithm Algorithm { get; init; }

    public required TrainingTask Task { get; init; }

    /// <summary>Why this is the task, as a clause such as <c>'y' has two values</c>.</summary>
    public required string TaskReason { get; init; }

    /// <summary>The value of each of the algorithm's settings, defaults included.</summary>
    public required ImmutableSortedDictionary<string, string> Settings { get; init; }

    /// <summary>The settings, and every option that shaped the model.</summary>
    public required ImmutableSortedDictionary<string, string> Parameters { get; init; }

    /// <summary>The train split, then validation, test and the out-of-time files, where they have rows.</summary>
    public required ImmutableArray<SplitResult> Splits { get; init; }

    /// <summary>The metric by which trials and algorithms were compared.</summary>
    public required string Metric { get; init; }

    /// <summary>A search's trials, in the order in which they were proposed.</summary>
    public ImmutableArray<Trial> Trials { get; init; } = [];

    /// <summary>The trial whose settings were trained.</summary>
    public Trial? BestTrial => new Objective(Metric).BestOf(Trials);

    /// <summary>The other algorithms that <see cref="Algorithm.Auto"/> trained, the challenger first.</summary>
    public ImmutableArray<TrainingResult> RunnersUp { get; init; } = [];

    /// <summary>Empty unless <see cref="TrainingOptions.Reports"/> is set.</summary>
    public ImmutableArray<ColumnImportance> Importance { get; init; } = [];

    public required int RowsWithoutTarget { get; init; }

    public required ImmutableArray<LeftOutColumn> LeftOutColumns { get; init; }

    /// <summary>The trainer's own warnings. Those of the table are not repeated.</summary>
    public required ImmutableArray<string> Warnings { get; init; }

    /// <summary>The validation split, or the test split where there is none.</summary>
    public SplitResult HeldOut => Splits[1];
}

/// <param name="Value">NaN where the rows leave the metric undefined.</param>
public sealed record Metric(string Name, double Value);

/// <param name="Reason">A clause such as <c>it has only one value</c>.</param>
public sealed record LeftOutColumn(string Name, string Reason);

/// <summary>Reported from any thread, but from one at a time.</summary>
/// <param name="Fraction">How much of the whole training is done, from 0 to 1.</param>
public readonly record struct TrainingProgress(string Activity, double Fraction);
