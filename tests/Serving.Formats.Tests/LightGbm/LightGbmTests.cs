using System.Text;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.Tests.LightGbm;

public sealed class LightGbmTests
{
    private static readonly LightGbmSample Stump = new();

    [Theory]
    [InlineData("0.1", 0, "0.1 0.09999999999999999 0.10000000000000002 0.10000000149011612", "1 1 2 2")]
    [InlineData("1000000001.5", 0, "1000000001 1000000002", "1 2")]
    [InlineData("inf", 8, "1e308 NaN", "1 2")]
    [InlineData("-1", 2, "NaN 0", "2 2")]
    [InlineData("1", 0, "NaN 0", "1 1")]
    [InlineData("-1", 8 + 2, "NaN 0", "1 2")]
    [InlineData("-1", 4 + 2, "NaN 0 -0.0 1e-36 1e-34", "1 1 1 1 2")]
    [InlineData("1", 4, "NaN 0 -0.0 0.5", "2 2 2 1")]
    [InlineData("-1.0000000180025095e-35", 0, "-1.0000000180025095e-35 -1.1e-35", "2 1")]
    [InlineData("0", 1 + 2, "NaN -1 -0.5 99 0 3.9 1 1e300", "2 2 1 2 1 1 2 2")]
    public void AValueReachesLightGbmsLeaf(string threshold, int decisionType, string values, string leaves)
    {
        var model = Import(Stump with { Threshold = threshold, DecisionType = decisionType });
        Assert.Equal(leaves, string.Join(' ', Scores.Values(model, $"x\n{values.Replace(' ', '\n')}")));
    }

    [Theory]
    [InlineData("regression", 4)]
    [InlineData("regression sqrt", 16)]
    [InlineData("regression\naverage_output", 2)]
    [InlineData("poisson\naverage_output", Math.E * Math.E)]
    [InlineData("cross_entropy", 0.9820137900379085)]
    [InlineData("cross_entropy_lambda", 4.0181499279178094)]
    public void TheObjectivesLinkIsApplied(string objective, double expected)
    {
        var model = Import(Stump with { Trees = 2, Header = $"num_tree_per_iteration=1\nobjective={objective}" });
        Assert.Equal(expected, Scores.Values(model, "x\n1")[0], 1e-12);
    }

    [Theory]
    [InlineData(1, "binary sigmoid:0.5", 0.7310585786300049)]
    [InlineData(3, "multiclassova num_class:3 sigmoid:0.5", 0.7310585786300049)]
    [InlineData(3, "multiclass num_class:3", 1.0 / 3)]
    public void AClassifierGivesProbabilities(int outputs, string objective, double expected)
    {
        var header = $"num_tree_per_iteration={outputs}\nobjective={objective}";
        var model = Import(Stump with { Trees = outputs, Header = header });
        Assert.Equal(expected, Scores.Of(model, "x\n1")[0].Probabilities["1"], 1e-15);
    }

    [Fact]
    public void PandasCategoriesTakeRawValuesAndAnUnseenOneIsMissing()
    {
        var model = Import(Stump with { DecisionType = 1, Infos = "-1:0:1", Pandas = """[["007", "7"]]""" });
        Assert.Equal([1, 2, 2], Scores.Values(model, "x\n007\n7\n008"));
    }

    [Theory]
    [InlineData("0:1 [0.5:9] 0:1:2", "2 0 3")]
    [InlineData("[0:1] [0.5:9] 0:1:2", "2 0 3")]
    [InlineData("none [0.5:9] 0:1:2", "2 0 3")]
    [InlineData("0:1 0:1:2:3 0:1:2", "2 0 3")]
    [InlineData("[0:1] [0:1] 0:1:2", null)]
    [InlineData("0:1 0:1 0:1:2", null)]
    public void PandasCategoriesAreMatchedToFeaturesOnlyWhenThatIsCertain(string infos, string? counts)
    {
        var sample = Stump with { Names = "a b c", Infos = infos, Pandas = """[["p", "q"], [1, 2, 3]]""" };
        if (counts is null)
        {
            Assert.Contains("pandas_categorical", Assert.Throws<InvalidModelException>(() => Import(sample)).Message);
        }
        else
        {
            var fields = Import(sample).Schema.Fields;
            Assert.Equal(counts, string.Join(' ', fields.Select(field => field.Categories.Length)));
        }
    }

    [Theory]
    [InlineData("[0:1]", 2)]
    [InlineData("[0:9]", double.NaN)]
    public void AFeatureThatMayHaveBeenABooleanTakesOne(string infos, double expected) =>
        Assert.Equal([expected], Scores.Values(Import(Stump with { Infos = infos }), "x\nTrue"));

    [Fact]
    public void CategoriesWithoutNamesAreNotedAsCodes()
    {
        var imported = ModelImporter.Import((Stump with { DecisionType = 1, Infos = "0:3" }).Bytes);
        Assert.Equal(InputType.Number, imported.Model.Schema.Fields[0].Type);
        Assert.Contains("integer codes", Assert.Single(imported.Notes));
    }

    [Theory]
    [InlineData("petal_length_(cm)", "petal length (cm)")]
    [InlineData("Column_0", "anything")]
    public void AColumnBindsByTheNameItHadInTraining(string stored, string sent) =>
        Assert.Equal([2], Scores.Values(Import(Stump with { Names = stored }), $"{sent}\n1"));

    [Theory]
    [InlineData("left_child=-1", "left_child=0", "cycle")]
    [InlineData("left_child=-1", "left_child=1", "refers to node")]
    [InlineData("split_feature=0", "split_feature=1", "feature that the model does not have")]
    [InlineData("num_leaves=2", "num_leaves=2\nis_linear=1", "linear models of a tree")]
    [InlineData("tree_sizes=200", "tree_sizes=200 200", "another number of trees")]
    public void ABadTreeIsRefused(string good, string bad, string cause)
    {
        var file = Encoding.UTF8.GetBytes(Stump.Text.Replace(good, bad));
        Assert.Contains(cause, Assert.Throws<InvalidModelException>(() => ModelImporter.Import(file)).Message);
    }

    [Fact]
    public void SplitsThatShareACategorySetAreRefusedBeforeItIsCopiedForEach()
    {
        const string twoSplits = "num_leaves=3\nsplit_feature=0 0\nthreshold=0 0\ndecision_type=1 1\n" +
            "left_child=-1 -2\nright_child=1 -3\nleaf_value=1 2 3\nend of trees";
        var file = Encoding.UTF8.GetBytes(Stump.Text.Replace("end of trees", twoSplits));
        Assert.Contains("overlap", Assert.Throws<InvalidModelException>(() => ModelImporter.Import(file)).Message);
    }

    [Fact]
    public void TheSearchForAMatchingOfPandasCategoriesIsBounded()
    {
        var sample = Stump with
        {
            Names = string.Join(' ', Enumerable.Range(0, 8000)),
            Infos = string.Join(' ', Enumerable.Repeat("none", 8000)),
            Pandas = $"[{string.Join(',', Enumerable.Repeat("[1]", 4000))}]",
        };
        Assert.Contains("pandas_categorical", Assert.Throws<InvalidModelException>(() => Import(sample)).Message);
    }

    [Fact]
    public void AFileCutOffAmongItsTreesIsRefused()
    {
        var sample = Stump with { Trees = 2, DecisionType = 1, Infos = "0:1", Pandas = """[["a", "b"]]""" };
        for (var length = 0; length <= sample.Text.IndexOf("end of trees", StringComparison.Ordinal); length++)
        {
            Assert.Throws<InvalidModelException>(() => ModelImporter.Import(sample.Bytes[..length]));
        }
    }

    [Fact]
    public void AListThatAnotherColumnCouldOwnIsWarnedOfUntilItsColumnIsNamed()
    {
        var sample = Stump with { Names = "grade store", Infos = "[0:1] 0:1", Threshold = "0.5", Pandas = "[[1, 0]]" };
        var guessed = ModelImporter.Import(sample.Bytes);
        Assert.Contains("could be those of 'grade'. Name the columns", Assert.Single(guessed.Warnings));

        var named = ModelImporter.Import(sample.Bytes, new() { CategoryColumns = ["grade"] });
        Assert.Empty(named.Warnings);
        Assert.Equal([2, 1], Scores.Values(named.Model, "grade,store\n0,0\n1,0"));
        Assert.Empty(ModelImporter.Import((sample with { Infos = "[0:2] 0:1" }).Bytes).Warnings);
    }

    [Theory]
    [InlineData("a,b", "names 2 columns, but the model has 1 list")]
    [InlineData("b", "were not the codes")]
    [InlineData("c", "names 'c', but the model's inputs are 'a', 'b'")]
    public void CategoryColumnsThatCannotBeRightAreRefused(string columns, string cause)
    {
        var file = (Stump with { Names = "a b", Infos = "0:1 [0.5:9]", Pandas = """[["p", "q"]]""" }).Bytes;
        var options = new ImportOptions { CategoryColumns = columns.Split(',') };
        Assert.Contains(cause, Assert.Throws<InvalidInputException>(() => ModelImporter.Import(file, options)).Message);
    }

    [Fact]
    public void AThresholdBetweenTwoFloatsIsWarnedOfUntilItsColumnIsNamed()
    {
        // Just above the mean of the floats 0.24 and 0.3. The float 0.27 is above it, and the double is not.
        var file = (Stump with { Threshold = "0.27000000327825552" }).Bytes;
        Assert.Contains("'x' held 32-bit floats", Assert.Single(ModelImporter.Import(file).Warnings));
        Assert.Equal([1], Scores.Values(ModelImporter.Import(file).Model, "x\n0.27"));

        var named = ModelImporter.Import(file, new() { Floats = ["*"] });
        Assert.Equal([2], Scores.Values(named.Model, "x\n0.27"));
        Assert.Empty(named.Warnings.Concat(named.Assumptions));
    }

    [Theory]
    [InlineData("0.27500000000000008")]
    [InlineData("2.5000000000000004")]
    [InlineData("1.0000000180025095e-35")]
    public void AThresholdBetweenDoublesIsNot(string threshold)
    {
        var imported = ModelImporter.Import((Stump with { Threshold = threshold }).Bytes);
        Assert.Empty(imported.Warnings);
        Assert.Contains("--floats", Assert.Single(imported.Assumptions));
    }

    private static Model Import(LightGbmSample sample) => ModelImporter.Import(sample.Bytes).Model;
}
