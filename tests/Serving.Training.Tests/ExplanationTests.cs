using Serving.Inference.Columns;
using Serving.Inference.Scoring;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public class ExplanationTests
{
    public static TheoryData<Algorithm, TrainingTask> Cases =>
    [
        .. from algorithm in Enum.GetValues<Algorithm>().Except([Algorithm.Auto])
           from task in Enum.GetValues<TrainingTask>()
           where algorithm != (task == TrainingTask.Regression ? Algorithm.Logistic : Algorithm.Linear)
           select (algorithm, task),
    ];

    [Theory]
    [MemberData(nameof(Cases))]
    public void EveryLearnerCreditsTheInputsThatMatter(Algorithm algorithm, TrainingTask task)
    {
        var model = Trainer.Train(Learnable(task, rows: 200), Options(algorithm) with { Reports = false }).Model;
        var scorer = new Scorer(model);
        using var batch = new Batch(model.Schema);
        foreach (var cells in (string[][])[["9", "blue", "0.9"], ["", "", ""], ["5", "purple", "0"]])
        {
            var row = batch.AddRows();
            Array.ForEach([0, 1, 2], field => batch.SetText(row, field, cells[field]));
        }

        var found = ExplainedRows.Of(scorer, batch);

        var method = algorithm switch
        {
            Algorithm.Linear or Algorithm.Logistic => "linear",
            Algorithm.Tree or Algorithm.Forest or Algorithm.Boosting => "tree_shap",
            _ => "sampling",
        };
        Assert.Equal(method, scorer.Explainer.Method.Name);
        Assert.All(found, Assert.NotNull);

        // A large size and blue both raise the target, and the third input is noise.
        var (sign, parts) = (found[0]!.Class == "no" ? -1 : 1, found[0]!.Contributions);
        Assert.All(parts[..2], part => Assert.True(sign * part > Math.Abs(parts[2])));
    }
}
