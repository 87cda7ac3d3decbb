using System.Text;
using System.Text.Json.Nodes;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Trees;

namespace Serving.Formats.Tests.XGBoost;

public sealed class XGBoostTests
{
    private static readonly XGBoostSample Stump = new();

    public static TheoryData<string> Encodings => ["JSON", "UBJSON", "binary"];

    [Theory]
    [MemberData(nameof(Encodings))]
    public void AValueIsRoundedToAFloatAndGoesLeftIfItIsLess(string encoding)
    {
        double threshold = 0.1f, below = MathF.BitDecrement(0.1f), halfway = (threshold + below) / 2;
        double[] values =
        [
            threshold, 0.1, below, MathF.BitIncrement(0.1f), Math.BitDecrement(threshold), Math.BitIncrement(threshold),
            halfway, Math.BitDecrement(halfway), Math.BitIncrement(halfway), double.NaN,
        ];

        var imported = ModelImporter.Import(Encode(Stump, encoding));

        Assert.EndsWith(encoding, imported.Format);
        Assert.Equal(
            values.Select(value => (float)value >= 0.1f ? 2.0 : 1),
            Scores.Values(imported.Model, "x\n" + string.Join('\n', values.Select(CellText.Format))));
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public void OnlyTheRoundsUpToTheBestScoreAndTheImportSaysSo(string encoding)
    {
        var imported = ModelImporter.Import(
            Encode(Stump with { Trees = 30, Attributes = new() { ["best_iteration"] = "9" } }, encoding));

        Assert.Equal([10], Scores.Values(imported.Model, "x\n0"));
        Assert.Contains("the first 10 rounds score (10 of 30 trees)", Assert.Single(imported.Notes));
    }

    [Fact]
    public void ARoundHasATreeForEachClassAndEachParallelTree()
    {
        var stopped = Stump with { Trees = 30, Attributes = new() { ["best_iteration"] = "1" } };
        var multiclass = stopped with { Objective = "multi:softprob", Classes = 3 };
        var parallel = stopped with
        {
            Edit = learner => XGBoostSample.ForestOf(learner)["gbtree_model_param"]!["num_parallel_tree"] = "5",
        };

        Assert.Equal(6, Import(multiclass).Steps.OfType<TreeEnsembleStep>().Single().Trees.Length);
        Assert.Equal([10], Scores.Values(Import(parallel), "x\n0"));
    }

    [Fact]
    public void ACodeInTheSetGoesRightAndAnInvalidOneLeft() => Assert.Equal(
        [1, 1, 1, 1, 2, 2, 2, 2, 1],
        Scores.Values(Import(Stump with { Categories = [0, 3] }), "x\nNaN\n-1\n-0.5\n99\n0\n-0.0\n3.9\n2.99999999\n1"));

    [Fact]
    public void StoredCategoryNamesTakeRawValuesAndRejectUnseenOnes()
    {
        var model = Import(Stump with
        {
            Categories = [1],
            Edit = learner =>
            {
                learner["feature_names"] = new JsonArray("agent");
                XGBoostSample.ForestOf(learner)["cats"] =
                    JsonNode.Parse("""{"enc":[{"offsets":[0,1,4,6],"values":[55,48,48,55,-61,-87]}]}""");
            },
        });

        var rows = Scores.Of(model, "agent\n7\n007\né\n008");

        Assert.Equal([1, 2, 1, double.NaN], rows.Select(row => row.Value));
        Assert.Contains("column 'agent': '008'", rows[3].Error);
    }

    [Theory]
    [InlineData("reg:squarederror", "5E-1", 1.5)]
    [InlineData("reg:logistic", "[2E-1]", 0.25 * Math.E / (1 + (0.25 * Math.E)))]
    [InlineData("binary:logitraw", "0.2", 1.2)]
    [InlineData("count:poisson", "3E3", 3000 * Math.E)]
    [InlineData("survival:aft", "0.5", 0.5 * Math.E)]
    public void TheBaseScoreGoesThroughTheObjectivesLink(string objective, string baseScore, double expected) =>
        Assert.Equal(
            expected,
            Scores.Values(Import(Stump with { Objective = objective, BaseScore = baseScore }), "x\n0")[0],
            expected * 1e-6);

    [Fact]
    public void BeforeVersionOneTheBaseScoreIsAlreadyAMargin()
    {
        var old = (Stump with { Objective = "binary:logistic", BaseScore = "-1" }).Binary(majorVersion: 0);
        Assert.Equal(0.5, Scores.Of(ModelImporter.Import(old).Model, "x\n0")[0].Probabilities["1"]);
    }

    [Fact]
    public void EachClassHasItsOwnBaseScore()
    {
        var model = Import(Stump with { Objective = "multi:softmax", Classes = 3, Trees = 3, BaseScore = "[0,2,1]" });
        var row = Scores.Of(model, "x\n0")[0];
        Assert.Equal("1", row.Label);
        Assert.Equal(Math.Exp(2) / (1 + Math.Exp(2) + Math.E), row.Probabilities["1"], 1e-12);
    }

    [Fact]
    public void DartScalesEachTree()
    {
        static void MakeDart(JsonNode learner) => learner["gradient_booster"] = new JsonObject
        {
            ["name"] = "dart",
            ["gbtree"] = learner["gradient_booster"]!.DeepClone(),
            ["weight_drop"] = new JsonArray(0.5, 0.125),
        };

        Assert.Equal([1.25], Scores.Values(Import(Stump with { Trees = 2, Edit = MakeDart }), "x\n1"));
    }

    [Fact]
    public void ALinearBoosterLeavesOutMissingValues()
    {
        var linear = JsonNode.Parse("""{"name":"gblinear","model":{"weights":[3,0.25]}}""");
        var model = Import(Stump with { BaseScore = "0.5", Edit = learner => learner["gradient_booster"] = linear });
        Assert.Equal([6.75, 0.75], Scores.Values(model, "x\n2\nNaN"));
    }

    [Fact]
    public void TheLinearBoosterAddsTheFirstClasssBaseScoreToEveryClass()
    {
        var linear = JsonNode.Parse("""{"name":"gblinear","model":{"weights":[0,0,0,0]}}""");
        var sample = Stump with { Objective = "multi:softprob", Classes = 2, BaseScore = "[-1,3]" };
        var model = Import(sample with { Edit = learner => learner["gradient_booster"] = linear });
        Assert.Equal(0.5, Scores.Of(model, "x\n2")[0].Probabilities["1"]);
    }

    [Theory]
    [InlineData(12, -25536, "40000")]
    [InlineData(14, -2147483643, "2147483653")]
    [InlineData(11, -25536, "-25536")]
    public void AnUnsignedCategoryIsReadFromItsSignedArray(int type, int stored, string expected)
    {
        var names = JsonNode.Parse($$"""{"enc":[{"type":{{type}},"values":[{{stored}}]}]}""");
        var model = Import(Stump with { Edit = learner => XGBoostSample.ForestOf(learner)["cats"] = names });
        Assert.Equal([expected], model.Schema.Fields[0].Categories);
    }

    [Fact]
    public void AMissingValuesMarkerIsAssumedAbsentUntilItIsGiven()
    {
        var plain = ModelImporter.Import(Stump.Json());
        var marked = ModelImporter.Import(Stump.Json(), new() { Missing = 999 });
        Assert.Equal([1, 2], Scores.Values(plain.Model, "x\nNaN\n999"));
        Assert.Equal([1, 1], Scores.Values(marked.Model, "x\nNaN\n999"));
        Assert.Contains("--missing", Assert.Single(plain.Assumptions));
        Assert.Empty(marked.Assumptions);
    }

    [Fact]
    public void TheScikitLearnClassesLabelsAndMissingValueAreHonoured()
    {
        var settings = """{"_estimator_type":"classifier","classes_":["No","Yes"],"missing":999,"gamma":NaN}""";
        var model = Import(Stump with
        {
            Objective = "binary:hinge",
            BaseScore = "-1",
            Attributes = new() { ["scikit_learn"] = settings },
        });
        Assert.Equal(["Yes", "No"], Scores.Of(model, "x\n998\n999").Select(row => row.Label));
    }

    [Fact]
    public void WhatIsNotSupportedIsNamedInOneMessage()
    {
        var sample = Stump with { Objective = "reg:odd", Targets = 2, Classes = 3 };
        Assert.Matches("'reg:odd'; 2 targets", Assert.Throws<InvalidModelException>(() => Import(sample)).Message);
    }

    [Fact]
    public void AChildThatMakesACycleIsRefused()
    {
        var sample = Stump with
        {
            Edit = learner => XGBoostSample.ForestOf(learner)["trees"]![0]!["right_children"]![0] = 0,
        };
        Assert.Contains("cycle", Assert.Throws<InvalidModelException>(() => Import(sample)).Message);
    }

    [Theory]
    [InlineData("""{"categories":[1],"categories_nodes":[0,0],"categories_segments":[0,0],"categories_sizes":[1,1]}""")]
    [InlineData("""{"tree_param":{"size_leaf_vector":"2"},"leaf_weights":[1,2],"right_children":[2,0,0]}""")]
    public void NodesThatShareTheirDataAreRefusedBeforeItIsCopiedForEach(string members)
    {
        void Replace(JsonNode learner)
        {
            foreach (var (name, value) in JsonNode.Parse(members)!.AsObject())
            {
                XGBoostSample.ForestOf(learner)["trees"]![0]![name] = value!.DeepClone();
            }
        }

        var sample = Stump with { Edit = Replace };
        Assert.Contains("overlap", Assert.Throws<InvalidModelException>(() => Import(sample)).Message);
    }

    [Fact]
    public void ADumpIsRefusedWithAdvice()
    {
        var dump = Encoding.UTF8.GetBytes("""[ { "nodeid": 0, "leaf": 0.5 } ]""");
        Assert.Contains("save_model", Assert.Throws<InvalidModelException>(() => ModelImporter.Import(dump)).Message);
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public void AFileCutOffAnywhereIsRefused(string encoding)
    {
        var sample = Stump with { Trees = 2, Categories = [1], Attributes = new() { ["best_iteration"] = "0" } };
        var file = Encode(sample, encoding);
        for (var length = 0; length < file.Length; length++)
        {
            Assert.Throws<InvalidModelException>(() => ModelImporter.Import(file[..length]));
        }
    }

    [Theory]
    [InlineData("num_class", "65535")]
    [InlineData("num_target", "65535")]
    [InlineData("num_feature", "1000000")]
    public void ASmallFileCannotClaimAHugeModel(string parameter, string count)
    {
        var sample = Stump with { Edit = learner => learner["learner_model_param"]![parameter] = count };
        Assert.Contains("claims far more", Assert.Throws<InvalidModelException>(() => Import(sample)).Message);
    }

    private static Model Import(XGBoostSample sample) => ModelImporter.Import(sample.Json()).Model;

    private static byte[] Encode(XGBoostSample sample, string encoding) =>
        encoding == "JSON" ? sample.Json() : encoding == "UBJSON" ? sample.UniversalBinary() : sample.Binary();
}
