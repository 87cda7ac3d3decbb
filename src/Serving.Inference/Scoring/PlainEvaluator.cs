using Serving.Inference.Columns;
using Serving.Inference.Steps;

namespace Serving.Inference.Scoring;

/// <summary>
/// Scores one row, one step and one tree at a time. It defines the right score, and <see cref="Scorer"/> is tested
/// against it bit for bit.
/// </summary>
public static class PlainEvaluator
{
    public static Predictions Score(Model model, Batch batch)
    {
        var predictions = new Predictions(model.Outputs, batch);
        var columns = new double[model.ColumnCount];
        for (var row = 0; row < batch.RowCount; row++)
        {
            for (var field = 0; field < model.Schema.Fields.Length; field++)
            {
                columns[field] = batch.Column(field)[row];
            }

            RunSteps(model, columns, predictions, row);
            foreach (var column in model.Outputs.Columns)
            {
                predictions.Cells(column.Index)[row] =
                    column.IsPrediction ? column.Output.Decide(columns, stride: 1) : columns[column.Source];
            }
        }

        predictions.Complete(new InputRows(batch, default, model.Schema.Fields.Length), model.Schema);
        return predictions;
    }

    private static void RunSteps(Model model, double[] columns, Predictions predictions, int row)
    {
        var firstOutput = model.Schema.Fields.Length;
        foreach (var step in model.Steps)
        {
            double[] inputs = [.. step.Inputs.Select(column => columns[column])];
            if (step is CheckStep check && CheckStep.Rejects(inputs[0]))
            {
                predictions.Reject(row, check.Field, check.ReasonFor(model.Schema, columns, stride: 1));
            }

            step.Evaluate(inputs, columns.AsSpan(firstOutput, step.OutputCount));
            firstOutput += step.OutputCount;
        }
    }
}
