using Serving.Inference.Scoring;

namespace Serving.Inference.Explanations;

/// <summary>The rows that a row is compared with: drawn from the model's reference, or else its example.</summary>
internal sealed class Background(Scorer scorer)
{
    private const int RowsForMeans = 4096;
    private const int MostDraws = 16;

    private readonly Model model = scorer.Model;

    public bool HasReference => model.Reference is not null;

    /// <summary>Each column's mean where it has a value, or else 0. Right for the columns of one input only.</summary>
    public double[] PreparedMeans()
    {
        var rows = HasReference ? RowsForMeans : 1;
        var (means, counts) = (new double[model.ColumnCount], new int[model.ColumnCount]);
        Run(rows, (row, input) => ValueAt(input, (row + 0.5) / rows), (block, _) =>
        {
            for (var column = 0; column < means.Length; column++)
            {
                foreach (var value in block[column])
                {
                    means[column] += double.IsFinite(value) ? (value - means[column]) / ++counts[column] : 0;
                }
            }
        });
        return means;
    }

    /// <summary>
    /// Rows for which the model has a result, with each input drawn evenly from its distribution and on its own.
    /// </summary>
    /// <exception cref="InvalidInputException">There are none.</exception>
    public double[][] Draw(int count, Random random)
    {
        var rows = new List<double[]>();
        for (var draw = 0; draw < MostDraws && rows.Count < count; draw++)
        {
            rows.AddRange(WithResults(LatinHypercube(count, random)));
        }

        return rows.Count > 0
            ? [.. Enumerable.Range(0, count).Select(index => rows[index % rows.Count])]
            : throw new InvalidInputException(
                "This model's explanations compare a row with typical ones, and it gives no prediction for " +
                (HasReference ? "rows drawn from its reference data" : "its example row") +
                ". Give the version a reference file of rows that it can score.");
    }

    private double ValueAt(int input, double share) =>
        model.Reference?.Inputs[input].ValueAt(share) ?? model.Schema.Fields[input].Example;

    private double[][] LatinHypercube(int count, Random random)
    {
        double[][] rows = [.. Enumerable.Range(0, count).Select(_ => new double[model.Schema.Fields.Length])];
        int[] strata = [.. Enumerable.Range(0, count)];
        for (var input = 0; input < model.Schema.Fields.Length; input++)
        {
            random.Shuffle(strata);
            for (var row = 0; row < count; row++)
            {
                rows[row][input] = ValueAt(input, (strata[row] + 0.5) / count);
            }
        }

        return rows;
    }

    private List<double[]> WithResults(double[][] rows)
    {
        var kept = new List<double[]>();
        int[] results = [.. model.Outputs.SelectMany(output => output.Columns)];
        Run(rows.Length, (row, input) => rows[row][input], (block, firstRow) =>
        {
            for (var row = 0; row < block.Rows; row++)
            {
                var hasResult = true;
                foreach (var column in results)
                {
                    hasResult &= double.IsFinite(block[column][row]);
                }

                kept.AddRange(hasResult ? [rows[firstRow + row]] : []);
            }
        });
        return kept;
    }

    private void Run(int rows, Func<int, int, double> valueOf, Action<Block, int> read)
    {
        using var cells = new Scratch<double>(model.ColumnCount * scorer.BlockRows);
        for (var firstRow = 0; firstRow < rows; firstRow += scorer.BlockRows)
        {
            var block = new Block(cells.Span, Math.Min(scorer.BlockRows, rows - firstRow));
            for (var input = 0; input < model.Schema.Fields.Length; input++)
            {
                for (var row = 0; row < block.Rows; row++)
                {
                    block[input][row] = valueOf(firstRow + row, input);
                }
            }

            scorer.RunSteps(block);
            read(block, firstRow);
        }
    }
}
