using System.Numerics;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Engines.Sweep;
using Serving.Inference.Engines.Walk;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines;

/// <summary>Runs a tree ensemble on each block with the engine that <see cref="EngineChoice"/> picks.</summary>
internal abstract class TreeKernel(EngineChoice choice) : StepKernel
{
    public EngineChoice Choice { get; } = choice;

    public static TreeKernel For(TreeEnsembleStep ensemble, ScorerOptions options)
    {
        var rankColumns = new RankColumns(ensemble);
        var tops = TreeTops.For(ensemble.Trees, rankColumns);
        var choice = new EngineChoice(ensemble, rankColumns.All, tops, options);
        return ensemble.Precision == Precision.Binary32
            ? new TreeKernel<float>(ensemble, rankColumns, tops, choice)
            : new TreeKernel<double>(ensemble, rankColumns, tops, choice);
    }
}

internal sealed class TreeKernel<T> : TreeKernel
    where T : unmanaged, INumber<T>
{
    private readonly TreeEnsembleStep ensemble;
    private readonly OneRowEngine<T> oneRow;
    private readonly WalkEngine<T> walk;
    private readonly TreeEngine<T>? sweep128;
    private readonly TreeEngine<T>? sweep256;
    private readonly TreeEngine<T>? sweep512;

    public TreeKernel(TreeEnsembleStep ensemble, RankColumns rankColumns, TreeTops? tops, EngineChoice choice)
        : base(choice)
    {
        this.ensemble = ensemble;
        var layout = new WalkLayout<T>(ensemble, rankColumns);
        oneRow = new OneRowEngine<T>(layout, rankColumns.All, tops);
        walk = new WalkEngine<T>(layout, rankColumns.All);
        if (choice.SweepColumns is { } columns)
        {
            var sweepLayout = new SweepLayout(ensemble, rankColumns, columns);
            var tables = new LeafTables<T>(ensemble, choice.MayPermute);
            sweep128 = new SweepEngine<T, RowSet128>(sweepLayout, tables, rankColumns.All);
            sweep256 = new SweepEngine<T, RowSet256>(sweepLayout, tables, rankColumns.All);
            sweep512 = new SweepEngine<T, RowSet512>(sweepLayout, tables, rankColumns.All);
        }
    }

    public override void Run(in Block block, int firstOutput)
    {
        using var sums = new Scratch<T>(ensemble.OutputCount * block.Stride);
        for (var output = 0; output < ensemble.OutputCount; output++)
        {
            sums.Span.Slice(output * block.Stride, block.Stride).Fill(T.CreateTruncating(ensemble.BaseScores[output]));
        }

        EngineFor(block.Rows).AddTrees(block, ensemble.Inputs, sums.Span);
        for (var output = 0; output < ensemble.OutputCount; output++)
        {
            var column = block[firstOutput + output];
            for (var row = 0; row < column.Length; row++)
            {
                column[row] = double.CreateTruncating(sums.Span[(output * block.Stride) + row]);
            }
        }
    }

    private TreeEngine<T> EngineFor(int rows) => Choice.For(rows) switch
    {
        TreeEngineKind.OneRow => oneRow,
        TreeEngineKind.Walk => walk,
        _ => Choice.WidthFor(rows) switch
        {
            VectorWidth.Bits128 => sweep128!,
            VectorWidth.Bits256 => sweep256!,
            _ => sweep512!,
        },
    };
}
