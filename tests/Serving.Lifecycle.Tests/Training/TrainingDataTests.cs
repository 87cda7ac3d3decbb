using System.Text;
using Serving.Lifecycle.Recipes;
using Serving.Lifecycle.Training;

namespace Serving.Lifecycle.Tests.Training;

public sealed class TrainingDataTests
{
    [Theory]
    [InlineData("", 1)]
    [InlineData("data: { categorical: AGE }", 0)]
    public void NumbersStoredAsTextDrawAWarningUnlessTheyAreDeclaredCodes(string reading, int warnings)
    {
        var rows = Enumerable.Range(20, 30)
            .Select(age => $$"""{"age":"{{age}}","grade":"{{age % 3}}","y":"{{age}}"}""");
        var content = new DataContent("rows.jsonl", Encoding.UTF8.GetBytes(string.Join('\n', rows)));

        var data = new TrainingData(RecipeReader.Read($"target: Y\n{reading}"), content, []);

        Assert.Equal(warnings, data.Warnings.Count);
        Assert.All(data.Warnings, text => Assert.StartsWith("'age' holds numbers that are stored as text", text));
    }
}
