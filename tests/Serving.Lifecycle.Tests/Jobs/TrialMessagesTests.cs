using System.Collections.Immutable;
using System.Text;
using Serving.Inference;
using Serving.Lifecycle.Jobs;
using Serving.Lifecycle.Recipes;
using Serving.Lifecycle.Training;
using Serving.Registry;
using Serving.Training;
using Serving.Training.Search;

namespace Serving.Lifecycle.Tests.Jobs;

public sealed class TrialMessagesTests
{
    [Fact]
    public void AHelperWithOtherDataRefusesTheTrials()
    {
        var settings = ImmutableSortedDictionary<string, string>.Empty.Add("trees", "7");
        var offer = TrialMessages.WriteOffer(new TrialBatch(Algorithm.Boosting, [settings]), Read("x,y\n1,2\n3,4\n"));

        var batch = TrialMessages.ReadOffer(offer, Read("x,y\n1,2\n3,4\n"));

        Assert.Equal((Algorithm.Boosting, "7"), (batch.Algorithm, Assert.Single(batch.Settings)["trees"]));
        Assert.Throws<InvalidInputException>(() => TrialMessages.ReadOffer(offer, Read("x,y\n1,2\n3,5\n")));
    }

    [Fact]
    public void AnAnswerKeepsEveryValue()
    {
        double[] values = [0.1 + 0.2, double.NaN, double.Epsilon];
        Assert.Equal(values, TrialMessages.ReadAnswer(TrialMessages.WriteAnswer(values)));
    }

    private static JobInputs Read(string csv)
    {
        var recipe = RecipeReader.Read("target: y");
        var job = new Job("id", new NewJob("model", "plan", false, "tester"), JobState.Running, default);
        return new(job, recipe, new TrainingData(recipe, new DataContent("data.csv", Encoding.UTF8.GetBytes(csv)), []));
    }
}
