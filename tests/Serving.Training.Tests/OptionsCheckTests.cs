using Serving.Inference;
using Serving.Training.Search;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public class OptionsCheckTests
{
    [Fact]
    public void OptionsThatSuitSomeTaskPass()
    {
        TrainingOptions[] sound =
        [
            Options(Algorithm.Linear, "family=gamma"),
            Options(Algorithm.Stack, "linear.family=poisson"),
            Options(Algorithm.Forest, "positive_weight=3") with { PositiveClass = "Left", ThresholdMetric = "f1" },
            Options(Algorithm.Auto, "linear.l2=1") with { SelectionSplit = "oot1", Search = new() },
            Options() with { Metric = "mae" },
            Options(Algorithm.Mlp) with { Task = TrainingTask.Multiclass, Split = new(0.999, 0, 0.001) },
        ];

        Assert.All(sound, options => Assert.Null(Record.Exception(() => OptionsCheck.Run(options, 1))));
    }

    [Fact]
    public void AMistakeIsNamedForTheTaskThatTheOptionsPointTo()
    {
        (string Cause, TrainingOptions Options)[] mistakes =
        [
            ("did you mean 'trees'?", Options(Algorithm.Forest, "tres=5") with { Metric = "rmse" }),
            ("did you mean 'family'?", Options(Algorithm.Linear, "famly=gamma")),
            ("must be a whole number", Options(Algorithm.Auto, "forest.trees=many")),
            ("no setting 'class_weight'", Options(Algorithm.Tree, "class_weight=balanced") with { Metric = "r2" }),
            ("no metric 'auc'. Choose one of roc_auc", Options() with { Metric = "auc" }),
            ("no metric 'rmse'", Options(Algorithm.Logistic) with { Metric = "rmse" }),
            ("threshold cannot be 'f2'", Options() with { ThresholdMetric = "f2" }),
            ("add up to 1", Options() with { Split = new(0.8, 0.2, 0.2) }),
            ("no split 'oot2'", Options(Algorithm.Auto) with { SelectionSplit = "oot2" }),
            ("no setting 'depth'", Options() with { Search = new() { Ranges = [new ValueList("depth", ["1"])] } }),
            ("needs validation rows", Options() with { Search = new(), Split = new(0.8, 0, 0.2) }),
        ];

        Assert.All(mistakes, mistake =>
        {
            var message = Assert.Throws<InvalidInputException>(() => OptionsCheck.Run(mistake.Options, 1)).Message;
            Assert.Contains(mistake.Cause, message);
            Assert.DoesNotContain("default", message);
        });
    }
}
