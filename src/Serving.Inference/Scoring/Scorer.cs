using System.Collections.Concurrent;
using Serving.Inference.Columns;
using Serving.Inference.Engines;
using Serving.Inference.Explanations;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Inference.Scoring;

/// <summary>
/// A model compiled for speed. It gives the bits of <see cref="PlainEvaluator"/> whatever the batch size, row
/// position or thread count. Make one for each model and share it between threads.
/// </summary>
public sealed class Scorer
{
    // Blocks of a model with very many columns have fewer rows, to stay within this many cells.
    private const int MostBlockCells = 1 << 20;

    private readonly (StepKernel Kernel, int FirstOutput)[] kernels;
    private readonly CheckStep[] checks;
    private readonly ScorerOptions options;
    private readonly ConcurrentDictionary<int, Lazy<Explainer>> explainers = [];

    public Scorer(Model model, ScorerOptions? options = null)
    {
        options ??= new ScorerOptions();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MaxThreads);
        Model = model;
        MaxThreads = options.MaxThreads;
        this.options = options;
        TakesOnlyNumbers = model.Schema.Fields.All(field => field.Type == InputType.Number);
        kernels = [.. Compile(model, options)];
        checks = [.. model.Steps.OfType<CheckStep>()];

        // An ensemble ranks each of its inputs, which may name one column many times.
        var inputs = model.Steps.OfType<TreeEnsembleStep>().Select(ensemble => ensemble.Inputs.Length);
        var rows = Math.Clamp(MostBlockCells / inputs.Append(model.ColumnCount).Max(), Block.RowGroup, Block.MostRows);
        BlockRows = 1 << int.Log2(rows);
    }

    private Scorer(Scorer other, int maxThreads)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxThreads);
        (Model, kernels, checks, BlockRows) = (other.Model, other.kernels, other.checks, other.BlockRows);
        (MaxThreads, options, TakesOnlyNumbers) = (maxThreads, other.options, other.TakesOnlyNumbers);
    }

    public Model Model { get; }

    /// <summary>The most threads that one large batch may use.</summary>
    public int MaxThreads { get; }

    /// <summary>That of a model with one output. See <see cref="ExplainerOf"/>.</summary>
    public Explainer Explainer => ExplainerOf(output: null);

    /// <summary>Whether it can score a matrix.</summary>
    internal bool TakesOnlyNumbers { get; }

    /// <summary>The most rows that a block may have.</summary>
    internal int BlockRows { get; }

    /// <summary>A scorer that shares this one's compiled model, and so takes no time to make.</summary>
    public Scorer WithMaxThreads(int maxThreads) => new(this, maxThreads);

    /// <summary>Built when it is first asked for, which takes a while for a large model.</summary>
    /// <param name="output">The name of the output to explain. A sole output needs none.</param>
    /// <exception cref="InvalidInputException">It has no such output, or no background it can score.</exception>
    public Explainer ExplainerOf(string? output)
    {
        var prediction = output is not null ? Model.Outputs.PredictionOf(output)
            : !Model.Outputs.AreSeveral ? Model.Outputs.Columns[0]
            : throw new InvalidInputException(
                $"The model has the outputs {UserText.List(Model.Outputs.Names)}, and one is explained at a time. " +
                "Name it in explain_output, or with --explain-output on the command line.");
        return explainers.GetOrAdd(prediction.Index, _ => new(() => new Explainer(this, prediction))).Value;
    }

    /// <summary>The engine that each of the model's tree ensembles uses for a batch of this size.</summary>
    public IReadOnlyList<TreeEngineKind> EnginesFor(int rows) =>
    [
        .. kernels.Select(step => step.Kernel).OfType<TreeKernel>()
            .Select(kernel => kernel.Choice.For(Math.Min(rows, BlockRows))),
    ];

    /// <summary>Scores every row. A row that cannot be scored has an error in the result; nothing is thrown.</summary>
    public Predictions Score(Batch batch, CancellationToken cancellation = default)
    {
        if (batch.Schema != Model.Schema)
        {
            throw new ArgumentException("The batch was decoded against another model's schema.", nameof(batch));
        }

        var inputs = new InputRows(batch, default, Model.Schema.Fields.Length);
        return Score(inputs, new Predictions(Model.Outputs, batch), cancellation);
    }

    /// <summary>
    /// Scores rows that lie one after another, each with the model's inputs in order and NaN for a missing one. They
    /// are read in place, by as many threads as score them. Every input must be a number.
    /// </summary>
    public Predictions Score(ReadOnlyMemory<float> matrix, CancellationToken cancellation = default)
    {
        if (!TakesOnlyNumbers)
        {
            throw new ArgumentException("The model has inputs that are not numbers. Score a batch.", nameof(matrix));
        }

        var width = Model.Schema.Fields.Length;
        var predictions = new Predictions(Model.Outputs, Matrix.CountRows(matrix.Length, width));
        return Score(new InputRows(batch: null, matrix, width), predictions, cancellation);
    }

    /// <summary>Scores example rows, so that the first request finds its code compiled and its memory mapped.</summary>
    public void WarmUp()
    {
        foreach (var rows in (ReadOnlySpan<int>)[1, Math.Min(Block.RowGroup * 2, BlockRows), Math.Min(256, BlockRows)])
        {
            using var batch = new Batch(Model.Schema, rows);
            batch.AddRows(rows);
            Score(batch).Dispose();
        }
    }

    /// <summary>Fills a block's other columns from its inputs. The model's checks are not applied.</summary>
    internal void RunSteps(in Block block)
    {
        foreach (var (kernel, firstOutput) in kernels)
        {
            kernel.Run(block, firstOutput);
        }
    }

    /// <summary>Does each part of some work, on as many threads as one batch may use.</summary>
    internal void Spread(int parts, Action<int> work, CancellationToken cancellation)
    {
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = MaxThreads,
            TaskScheduler = options.Scheduler,
            CancellationToken = cancellation,
        };
        options.RunParts(parts, parallel, work);
    }

    private static IEnumerable<(StepKernel, int)> Compile(Model model, ScorerOptions options)
    {
        var firstOutput = model.Schema.Fields.Length;
        foreach (var step in model.Steps.Where(step => step.OutputCount > 0))
        {
            yield return (KernelFor(step, options), firstOutput);
            firstOutput += step.OutputCount;
        }
    }

    private static StepKernel KernelFor(ModelStep step, ScorerOptions options) => step switch
    {
        ConstantStep constant => new ConstantKernel(constant),
        ExpressionStep expression when ExpressionKernel.Handles(expression) => new ExpressionKernel(expression),
        LinkStep link => new LinkKernel(link),
        LookupStep lookup when LookupKernel.Handles(lookup) => new LookupKernel(lookup),
        OneHotStep oneHot => new OneHotKernel(oneHot),
        LinearStep linear => new LinearKernel(linear),
        TreeEnsembleStep ensemble => TreeKernel.For(ensemble, options),
        _ => new RowKernel(step),
    };

    private Predictions Score(InputRows inputs, Predictions predictions, CancellationToken cancellation)
    {
        var blocks = (predictions.RowCount + BlockRows - 1) / BlockRows;
        if (blocks > 1 && MaxThreads > 1)
        {
            ScoreInParallel(inputs, predictions, blocks, cancellation);
        }
        else
        {
            for (var block = 0; block < blocks; block++)
            {
                cancellation.ThrowIfCancellationRequested();
                ScoreBlock(inputs, predictions, block * BlockRows);
            }
        }

        predictions.Complete(inputs, Model.Schema);
        return predictions;
    }

    // Apart from its caller, so that a small batch allocates no closure.
    private void ScoreInParallel(InputRows inputs, Predictions predictions, int blocks, CancellationToken cancellation)
    {
        Spread(blocks, block => ScoreBlock(inputs, predictions, block * BlockRows), cancellation);
    }

    // A tile of the sweep costs the same however few its rows, so those past the last whole one get their own engine.
    private void ScoreBlock(InputRows inputs, Predictions predictions, int firstRow)
    {
        var rows = Math.Min(BlockRows, predictions.RowCount - firstRow);
        var inWholeTiles = rows - (rows % (int)options.VectorWidth);
        if (inWholeTiles > 0)
        {
            ScoreRows(inputs, predictions, firstRow, inWholeTiles);
        }

        if (rows > inWholeTiles)
        {
            ScoreRows(inputs, predictions, firstRow + inWholeTiles, rows - inWholeTiles);
        }
    }

    private void ScoreRows(InputRows inputs, Predictions predictions, int firstRow, int rows)
    {
        using var cells = new Scratch<double>(Model.ColumnCount * Block.StrideFor(rows));
        var block = new Block(cells.Span, rows);
        inputs.CopyTo(block, firstRow);
        RunSteps(block);
        RunChecks(block, predictions, firstRow);
        WriteOutput(block, predictions, firstRow);
    }

    private void RunChecks(in Block block, Predictions predictions, int firstRow)
    {
        foreach (var check in checks)
        {
            var conditions = block[check.Inputs[0]];
            for (var row = 0; row < conditions.Length; row++)
            {
                if (CheckStep.Rejects(conditions[row]))
                {
                    var reason = check.ReasonFor(Model.Schema, block.Row(row), block.Stride);
                    predictions.Reject(firstRow + row, check.Field, reason);
                }
            }
        }
    }

    private void WriteOutput(in Block block, Predictions predictions, int firstRow)
    {
        foreach (var column in Model.Outputs.Columns)
        {
            var results = predictions.Cells(column.Index).Slice(firstRow, block.Rows);
            if (column.Kind == OutputKind.Label)
            {
                Decisions.Write(column.Output, block, results);
            }
            else
            {
                block[column.Source].CopyTo(results);
            }
        }
    }
}
