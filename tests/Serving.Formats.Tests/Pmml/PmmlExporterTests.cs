using System.Globalization;
using System.Text;
using Serving.Formats.Pmml;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using Serving.Inference.Trees;
using Serving.Tables;
using Serving.Training;

namespace Serving.Formats.Tests.Pmml;

public sealed class PmmlExporterTests
{
    private const string Header = "age,member,city,column(1)";

    public static TheoryData<Algorithm, string, string> Trainings =>
    [
        .. from algorithm in Enum.GetValues<Algorithm>().Except([Algorithm.Auto])
           from target in (string[])["spend", "buys", "buys from 0.3", "tier"]
           where algorithm != (target == "spend" ? Algorithm.Logistic : Algorithm.Linear)
           select (algorithm, target, ""),
    ];

    [Theory]
    [MemberData(nameof(Trainings))]
    [InlineData(Algorithm.Linear, "spend", "family=poisson")]
    [InlineData(Algorithm.Linear, "spend", "family=gamma encode=target scale=none")]
    [InlineData(Algorithm.Logistic, "buys", "impute=mean encode=index scale=min_max")]
    [InlineData(Algorithm.Mlp, "tier", "layers=3 units=9 fill_value=-1 top_features=2")]
    [InlineData(Algorithm.Tree, "spend", "impute=mean encode=index scale=standard")]
    [InlineData(Algorithm.Forest, "buys", "encode=one_hot scale=min_max class_weight=balanced trees=9")]
    [InlineData(Algorithm.Boosting, "spend", "impute=constant scale=standard top_features=3 early_stopping=5")]
    [InlineData(Algorithm.Stack, "buys", "bases=mlp+tree top=logistic mlp.units=5 positive_weight=3")]
    public void ATrainedModelComesBackWithTheSameBits(Algorithm algorithm, string target, string settings)
    {
        var options = new TrainingOptions
        {
            Target = "outcome",
            Algorithm = algorithm,
            MaxThreads = 1,
            Settings = settings.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .ToDictionary(setting => setting.Split('=')[0], setting => setting.Split('=')[1]),
        };
        options = target.Contains(' ') ? options with { Threshold = 0.3, PositiveClass = "no" } : options;
        var table = TableFile.Read(new MemoryStream(Encoding.UTF8.GetBytes(Rows(1, target))));
        var model = Trainer.Train(table, options).Model;

        var scores = AssertRoundTrip(model, Rows(2, target) + ",,,,\n30,true,Paris,1,\n30,false, OSLO,1,\n");
        Assert.All(scores, row => Assert.Null(row.Error));
    }

    [Fact]
    public void EveryStepComesBackWithTheSameBits()
    {
        string[] numbers = ["", "0", "-1", "0.5", "-2.5", "3", "0.1", "1e30"];
        var rows = from x in numbers from y in numbers select $"{x},{y},{(x == y ? "" : x.Length > y.Length)}\n";
        var scores = AssertRoundTrip(EveryStep(), "x,y,flag\n" + string.Concat(rows));
        Assert.Equal(numbers.Length, scores.Count(row => row.Error is not null));
    }

    [Theory]
    [InlineData(UnseenCategoryRule.Keep, "c")]
    [InlineData(UnseenCategoryRule.Missing, " a\t<&>\"'\r\n😀 ")]
    [InlineData(UnseenCategoryRule.Reject, null)]
    public void UsersTextAndTheRuleForUnseenCategoriesSurvive(UnseenCategoryRule rule, string? labelOfUnseen)
    {
        const string awkward = " a\t<&>\"'\r\n😀 ";
        var builder = new ModelBuilder();
        var field = new InputField(awkward, InputType.Category)
        {
            Categories = [awkward, "007"],
            UnseenCategories = rule,
        };
        var index = builder.Apply(Operation.Coalesce, builder.AddInput(field), builder.Constant(0));
        var output = new ModelOutput { Labels = [awkward, "1.0", "c"], Prediction = index, Target = "]]>" };

        var imported = ModelImporter.Import(Export(builder.Build(output))).Model;
        using var batch = new Batch(imported.Schema);
        foreach (var text in new[] { awkward, "007", "7" })
        {
            batch.SetText(batch.AddRows(), imported.Schema.IndexOf(awkward), text);
        }

        using var predictions = PlainEvaluator.Score(imported, batch);
        var labels = Enumerable.Range(0, 3)
            .Select(row => predictions.Error(row) is null ? predictions.Label(row) : null);
        Assert.Equal([awkward, "1.0", labelOfUnseen], labels);
        Assert.Equal("]]>", imported.Output.Target);
    }

    [Fact]
    public void WhatCannotBeExpressedIsRefusedByNameBeforeAnythingIsWritten()
    {
        var builder = new ModelBuilder();
        var median = builder.Add(new MedianStep([builder.AddInput(new InputField("bell\a"))], [2]))[0];
        var destination = new MemoryStream();
        var refusal = Assert.Throws<InvalidModelException>(
            () => PmmlExporter.Write(builder.Build(ModelOutput.Regression(median)), destination));
        Assert.Matches(@"weighted median; characters that XML cannot hold, in 'bell\\u0007'", refusal.Message);
        Assert.Equal(0, destination.Length);
    }

    [Fact]
    public void AnExportThatWouldLoseAResultIsRefused()
    {
        static string Refusal(Model model) => Assert.Throws<InvalidModelException>(() => Export(model)).Message;

        Assert.Contains("several outputs ('price', 'sold')", Refusal(OutputSamples.PriceAndSold()));
        Assert.Contains("an anomaly score", Refusal(OutputSamples.Detector()));
    }

    internal static byte[] Export(Model model)
    {
        var destination = new MemoryStream();
        PmmlExporter.Write(model, destination);
        return destination.ToArray();
    }

    /// <summary>A classifier whose probabilities are the columns of every step, with 9 for a missing value.</summary>
    internal static Model EveryStep()
    {
        var builder = new ModelBuilder();
        int[] inputs = [.. "x y flag".Split(' ').Select(name =>
            builder.AddInput(new InputField(name, name == "flag" ? InputType.Boolean : InputType.Number)))];
        builder.Add(new CheckStep([builder.Apply(Operation.Equal, inputs[0], builder.Constant(3))], "x", "it is 3"));
        var tree = new TreeBuilder();
        var below = tree.AddSplit(Split.OneOf(1, [0, 3], true), tree.AddLeaf([0.1, 2]), tree.AddLeaf([double.NaN, 2]));
        var root = tree.AddSplit(Split.AtMost(0, 0.1, false), below, tree.AddLeaf([0.7, 0.3]));
        ModelStep[] steps =
        [
            .. Enum.GetValues<Operation>().Select(next => new ExpressionStep(next, [.. inputs[..((int)next / 100)]])),
            .. Enum.GetValues<Link>().Select(link => new LinkStep(link, [.. inputs])),
            new OneHotStep([inputs[0]], 2),
            new LookupStep([inputs[0]], [-1, 0.5], [7, double.NaN]) { Otherwise = 1, WhenMissing = 2 },
            new LookupStep([inputs[1]], [0], [double.NaN]) { Otherwise = 4 },
            new LinearStep([.. inputs], [0.1, 0.2, 0.3], [0.7]),
            new MedianStep([.. inputs], []),
            new TreeEnsembleStep([.. inputs], [tree.Build(root)], [0.2, 0], Precision.Binary32),
        ];
        var columns = steps.SelectMany(step => builder.Add(step)).ToList()
            .ConvertAll(column => builder.Apply(Operation.Atan, column))
            .ConvertAll(column => builder.Apply(Operation.Coalesce, column, builder.Constant(9)));
        return builder.Build(ModelOutput.Classification(columns.Select((_, label) => $"{label}"), columns));
    }

    private static ScoredRow[] AssertRoundTrip(Model model, string csv)
    {
        var imported = ModelImporter.Import(Export(model));
        var (before, after) = (Scores.Of(model, csv), Scores.Of(imported.Model, csv));
        Assert.Equal(before.Select(row => (row.Label, row.Value)), after.Select(row => (row.Label, row.Value)));
        Assert.Equal(before.SelectMany(row => row.Probabilities), after.SelectMany(row => row.Probabilities));
        Assert.Equal(model.Output.PositiveClass, imported.Model.Output.PositiveClass);
        Assert.Empty(imported.Notes);
        return after;
    }

    private static string Rows(int seed, string target)
    {
        var random = new Random(seed);
        var csv = new StringBuilder($"{Header},outcome\n");
        for (var row = 0; row < 60; row++)
        {
            var (age, isMember, city) = (random.Next(18, 80), random.Next(2) == 0, random.Next(4));
            var spend = (age / 20.0) + (isMember ? 1 : 0) + city + random.NextDouble();
            object outcome = target == "spend" ? spend
                : target == "tier" ? $"t{(int)spend / 3}"
                : spend > 5 ? "yes" : "no";
            var cells = new object[] { row % 9 == 0 ? "" : age, isMember, "Oslo,Rome,007,".Split(',')[city] };
            csv.AppendLine(CultureInfo.InvariantCulture, $"{string.Join(',', cells)},{random.NextDouble()},{outcome}");
        }

        return csv.ToString();
    }
}
