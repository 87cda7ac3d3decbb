using System.Globalization;
using System.Text;
using System.Text.Json;
using Serving.Formats.CatBoost;
using Serving.Formats.Pmml;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using Serving.Inference.Trees;
using Serving.Tables;
using Serving.Tables.Json;

namespace Serving.Formats.Tests.CatBoost;

public sealed class CatBoostTests
{
    private const string Header = "size,town,floor,lift\n";

    private static readonly Model Combinations = Import("combinations").Model;

    [Fact]
    public void TheSamplesScoreAsInCatBoost() =>
        Assert.Equal(CatBoostSamples.Names.Length, ModelCase.CheckAll(CatBoostSamples.Root));

    [Theory]
    [InlineData("combinations", "log-odds")]
    [InlineData("counts", "log of the prediction")]
    public void ContributionsAreCatBoostsOwn(string name, string scale)
    {
        var scorer = new Scorer(Import(name).Model);
        using var rows = new Batch(scorer.Model.Schema);
        var path = Path.Combine(CatBoostSamples.Root, name, "input.jsonl");
        using var reader = BatchReader.Open(path, rows.Schema, new());
        reader.Read(rows, int.MaxValue);

        var found = ExplainedRows.Of(scorer, rows).SelectMany(row => row!.Contributions.Append(row.Base));

        var expected = File.ReadLines(Path.Combine(CatBoostSamples.Root, name, "shap.csv"))
            .SelectMany(line => line.Split(',')).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture));
        Assert.Equal(new("tree_shap", scale, "tree_weights"), scorer.Explainer.Method);
        Assert.Equal(expected, found, (first, second) => Math.Abs(first - second) < 1e-7);
    }

    [Fact]
    public void TheHashesOfTrainingAreRecovered()
    {
        var (town, lift) = (Combinations.Schema.Fields[1].Hashes!, Combinations.Schema.Fields[3].Hashes!);

        Assert.Equal(HashesOf("Oslo", "Zürich", "Rome", ""), town.Known);
        Assert.Equal((true, false), (town.AreAll, lift.AreAll));
        Assert.Contains(Assert.Single(lift.Known), HashesOf("0", "1"));
    }

    [Fact]
    public void TheHashesOfAFeatureThatOccursOnlyInCombinationsAreRecovered()
    {
        var file = new CatBoostFile(CatBoostSamples.Read("combinations"));
        var floor = file.Categories.Single(feature => feature.Name == "floor");
        var alone = file.Tables.Keys.Where(source => source.Combination.Categories.SequenceEqual([floor.Index]));
        alone.ToList().ForEach(source => file.Tables.Remove(source));

        var hashes = new KnownHashes(file).Of(floor);

        Assert.True(hashes.AreAll);
        Assert.Equal(HashesOf("1", "2", "3", "4"), hashes.Known);
    }

    [Fact]
    public void IntegersAndBooleansFindTheirCategoriesInAnySpelling()
    {
        var rows = Scores.Of(Combinations, Header + "1,Oslo,3,0\n1,Oslo,3.0,False\n1,Oslo,3,1\n1,Oslo,3e0,TRUE\n");

        double[] chances = [.. rows.Select(row => row.Probabilities["7"])];
        Assert.Equal([chances[0], chances[0], chances[2], chances[2]], chances);
        Assert.NotEqual(chances[0], chances[2]);
    }

    [Fact]
    public void AMissingCategoryRejectsItsRow() => Assert.StartsWith(
        "Row 1, column 'floor': CatBoost takes no missing category",
        Scores.Of(Combinations, Header + "1,Oslo,,0\n")[0].Error);

    [Fact]
    public void TheExampleIsAValidRequest()
    {
        using var example = new MemoryStream();
        using (var writer = new Utf8JsonWriter(example))
        {
            JsonExample.Write(writer, Combinations.Schema);
        }

        Assert.Equal(
            """{"size":0,"town":"unknown","floor":"unknown","lift":"unknown"}""",
            Encoding.UTF8.GetString(example.ToArray()));
        Assert.Null(Scores.Of(Combinations, Header + "0,unknown,unknown,unknown\n")[0].Error);
    }

    [Fact]
    public void OnlyCategoriesPreventExport()
    {
        var numbers = Import("counts").Model;
        using var pmml = new MemoryStream();
        PmmlExporter.Write(numbers, pmml);

        const string csv = "size\n0.3\n-2\nNA\n";
        Assert.Equal(Scores.Values(numbers, csv), Scores.Values(ModelImporter.Import(pmml.ToArray()).Model, csv));
        var refusal = Assert.Throws<InvalidModelException>(() => PmmlExporter.Write(Combinations, Stream.Null));
        Assert.Contains("hashed categories, in 'town', 'floor', 'lift'", refusal.Message);
    }

    [Fact]
    public void TheEmptyBranchesOfASymmetricTreeBecomeSingleLeaves()
    {
        var saved = new CatBoostFile(CatBoostSamples.Read("counts")).Trees;
        var trees = Import("counts").Model.Steps.OfType<TreeEnsembleStep>().Single().Trees;

        Assert.InRange(trees.Sum(tree => tree.LeafCount), 2 * trees.Length, saved.LeafValues.Length / 4);
    }

    [Theory]
    [InlineData("counts", "CatBoostRegressor", "prediction", ResultKind.Prediction, false)]
    [InlineData("combinations", "CatBoost", "prediction", ResultKind.Prediction, false)]
    [InlineData("combinations", "CatBoostClassifier", "probability(7)", ResultKind.LabelText, false)]
    [InlineData("classes", "CatBoostClassifier", "probability(3.0)", ResultKind.Prediction, true)]
    public void AnMlflowFolderAnswersAsItsClass(string name, string kind, string last, ResultKind reply, bool isColumn)
    {
        var manifest = $"flavors:\n  catboost:\n    data: model.cb\n    model_type: {kind}\n";
        var folder = Mutations.Zip(
            [new("MLmodel", Encoding.UTF8.GetBytes(manifest)), new("model.cb", CatBoostSamples.Read(name))]);

        var imported = ModelImporter.Import(folder);

        Assert.Equal(last, imported.Model.Outputs.Columns[^1].Name);
        Assert.Equal(new(reply) { IsColumn = isColumn }, Assert.Single(imported.Model.Output.MlflowReply.Results));
        Assert.Empty(imported.Assumptions);
    }

    [Fact]
    public void AFileAloneSaysWhichClassItIsTakenFor() =>
        Assert.Contains("as CatBoostRegressor does for the loss Poisson", Assert.Single(Import("counts").Assumptions));

    [Fact]
    public void AModelCanReadColumnsThatEarlierStepsMake()
    {
        var source = CatBoostModel.Read(CatBoostSamples.Read("combinations"));
        var builder = new ModelBuilder();
        var fill = builder.Constant(CategoryHashes.Of("Rome"));
        int ColumnOf(CatBoostFeature feature) => builder.AddInput(source.InputFor(feature)) is var input
            && feature.Name == "town" ? builder.Apply(Operation.Coalesce, input, fill) : input;

        var model = builder.Build(source.AddTo(builder, CatBoostClass.Classifier, ColumnOf).Outputs[0]);

        Assert.Equal(
            Scores.Of(Combinations, Header + "1,Rome,3,0\n")[0].Probabilities,
            Scores.Of(model, Header + "1,,3,0\n")[0].Probabilities);
    }

    [Fact]
    public void AFileThatIsCutShortIsRefused()
    {
        var content = CatBoostSamples.Read("combinations");
        for (var length = "CBM1".Length; length < content.Length; length += 97)
        {
            var error = Assert.Throws<InvalidModelException>(() => ModelImporter.Import(content[..length]));
            Assert.StartsWith("The CatBoost model is damaged or cut short.", error.Message);
        }
    }

    [Fact]
    public void AnUnknownLossIsRefusedByName()
    {
        var content = Encoding.Latin1.GetString(CatBoostSamples.Read("counts")).Replace("Poisson", "Novelty");

        var error = Assert.Throws<InvalidModelException>(() => ModelImporter.Import(Encoding.Latin1.GetBytes(content)));

        Assert.Contains("the loss 'Novelty'", error.Message);
    }

    private static ImportedModel Import(string name) => ModelImporter.Import(CatBoostSamples.Read(name));

    private static int[] HashesOf(params string[] texts) => [.. texts.Select(text => CategoryHashes.Of(text)).Order()];
}
