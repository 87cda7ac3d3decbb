using Serving.Inference.Columns;
using Serving.Inference.Engines;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Tests;

/// <summary>Scores a model of unknown origin. An engine that read out of bounds would crash or disagree.</summary>
internal static class EveryEngine
{
    private const int Rows = 70;

    private static readonly ScorerOptions[] Engines =
    [
        new() { Engine = TreeEngineKind.OneRow },
        new() { Engine = TreeEngineKind.Walk },
        .. Enum.GetValues<VectorWidth>()
            .Select(width => new ScorerOptions { Engine = TreeEngineKind.Sweep, VectorWidth = width }),
    ];

    public static void RequirePlainEvaluatorsBits(Model model)
    {
        var ensembles = model.Steps.OfType<TreeEnsembleStep>().ToList();
        var splits = ensembles.SelectMany(step => step.Trees).SelectMany(tree => tree.Nodes)
            .Where(node => !node.IsLeaf).Select(node => node.Split);
        using var batch = RowsOf(model.Schema, [.. splits.SelectMany(ValuesAt)]);
        using var expected = PlainEvaluator.Score(model, batch);
        foreach (var options in ensembles.Count > 0 ? Engines : Engines[..1])
        {
            using var actual = new Scorer(model, options).Score(batch);
            SameBits.Require(expected, actual);
        }
    }

    public static Batch RowsOf(InputSchema schema, double[] atSplits)
    {
        var random = new Random(1);
        var batch = new Batch(schema, Rows);
        batch.AddRows(Rows);
        foreach (var (index, field) in schema.Fields.Index())
        {
            // A model may refuse a row for one extreme value, so half of the rows have none.
            for (var row = 0; row < Rows; row++)
            {
                var isExtreme = row % 2 == 0 && random.Next(4) == 0;
                if (field.Type == InputType.Category)
                {
                    var isKnown = !isExtreme && field.Categories.Length > 0;
                    batch.SetText(row, index, random.Pick<string>(isKnown ? field.Categories : ["", "unseen"]));
                }
                else
                {
                    batch.SetNumber(row, index, isExtreme ? random.Pick(Mutations.Reals)
                        : field.Type == InputType.Boolean || atSplits.Length == 0 ? random.Next(2)
                        : random.Pick(atSplits));
                }
            }
        }

        return batch;
    }

    private static IEnumerable<double> ValuesAt(Split split) => split.IsCategorical
        ? split.Categories.Select(category => (double)category)
        : [split.Threshold, Math.BitIncrement(split.Threshold)];
}
