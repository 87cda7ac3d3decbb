using Serving.Inference.Engines;

namespace Serving.Inference.Scoring;

/// <summary>How a model is run. No option changes a score.</summary>
public sealed record ScorerOptions
{
    /// <summary>The most threads that one large batch may use.</summary>
    public int MaxThreads { get; init; } = Environment.ProcessorCount;

    /// <summary>Where those threads come from.</summary>
    public TaskScheduler Scheduler { get; init; } = TaskScheduler.Default;

    /// <summary>Forces a tree engine wherever it can run, for tests and benchmarks.</summary>
    public TreeEngineKind? Engine { get; init; }

    /// <summary>The widest vectors that the sweep may use. Widths that the CPU lacks are emulated.</summary>
    public VectorWidth VectorWidth { get; init; } = EngineChoice.WidestVectors;

    /// <summary>Runs the numbered parts of a large batch. In the server, they take turns with others.</summary>
    internal Action<int, ParallelOptions, Action<int>> RunParts { get; init; } =
        (parts, options, work) => Parallel.For(0, parts, options, work);
}
