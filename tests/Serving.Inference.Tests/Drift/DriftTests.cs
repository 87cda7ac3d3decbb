using Serving.Inference.Columns;
using Serving.Inference.Drift;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;

namespace Serving.Inference.Tests.Drift;

public class DriftTests
{
    private static readonly string[] Plans = ["basic", "gold"];

    private readonly Clock clock = new();

    [Fact]
    public void TheIndexIsTheSumOverBinsOfTheDifferenceTimesTheLogRatio()
    {
        var window = Window(Referenced(Rows(1000, row => (row % 2, "basic"))), out var add);

        add(Rows(1000, row => (row % 5 == 0 ? 0 : 1, "basic")));

        var column = window.Report().Inputs[0];
        Assert.Equal((-0.3 * Math.Log(0.2 / 0.5)) + (0.3 * Math.Log(0.8 / 0.5)), column.Psi!.Value, 12);
        Assert.Equal(DriftStatus.Drifted, column.Status);
        Assert.Equal([new("0", 0.5, 0.2), new("1", 0.5, 0.8)], column.Bins);
        Assert.Equal(column.Psi, Assert.Single(window.Report().Scores).Psi);
    }

    [Fact]
    public void NumbersFallIntoDecilesAndValuesOutsideTheRangeIntoBinsOfTheirOwn()
    {
        var window = Window(Referenced(Rows(1000, row => (row, "basic"))), out var add);

        add([(-1, "basic"), (99, "basic"), (double.PositiveInfinity, "basic"), (double.NaN, "basic")]);

        var bins = window.Report().Inputs[0].Bins;
        Assert.Equal([new("below 0", 0, 0.25), new("0 to 99", 0.1, 0.25), new("100 to 199", 0.1, 0)], bins.Take(3));
        Assert.Equal([new("above 999", 0, 0.25), new("(missing)", 0, 0.25)], bins.Skip(11));
    }

    [Fact]
    public void TheCountsDoNotDependOnHowRowsAreBatched()
    {
        var random = new Random(1);
        var model = Referenced(Rows(500, _ => (random.NextDouble(), "basic")));
        var rows = Rows(777, row => (row % 7 == 0 ? double.NaN : (random.NextDouble() * 1.2) - 0.1, Plans[row % 2]));
        var whole = Window(model, out var addWhole);
        var single = Window(model, out var addSingle);

        addWhole(rows);
        Array.ForEach(rows, row => addSingle([row]));

        Assert.Equal(single.Report().Inputs.SelectMany(c => c.Bins), whole.Report().Inputs.SelectMany(c => c.Bins));
    }

    [Fact]
    public void TheSameNumbersSentAsFloatsAreNoDrift()
    {
        var window = Window(Referenced(Rows(900, row => (0.1 * (1 + (row % 3)), "basic"))), out var add);

        add(Rows(900, row => ((float)(0.1 * (1 + (row % 3))), "basic")));

        Assert.Equal(0, window.Report().Inputs[0].Psi);
    }

    [Fact]
    public void AConstantColumnThatChangesIsDrift()
    {
        var window = Window(Referenced(Rows(300, _ => (0, "basic"))), out var add);

        add(Rows(300, _ => (-1, "basic")));

        Assert.Equal(DriftStatus.Drifted, window.Report().Inputs[0].Status);
    }

    [Fact]
    public void ChanceAloneSeldomLooksLikeDriftEvenWithASmallReference()
    {
        var random = new Random(2);
        var alarms = Enumerable.Range(0, 200).Count(_ =>
        {
            var window = Window(Referenced(Rows(80, _ => (random.NextDouble(), "basic"))), out var add);
            add(Rows(DriftReport.MinimumRows, _ => (random.NextDouble(), "basic")));
            return window.Report().Inputs[0].Status != DriftStatus.Stable;
        });

        Assert.InRange(alarms, 0, 4);
    }

    [Theory]
    [InlineData(UnseenCategoryRule.Keep)]
    [InlineData(UnseenCategoryRule.Missing)]
    [InlineData(UnseenCategoryRule.Reject)]
    public void UnseenCategoriesAreToldFromMissingOnesWhateverTheModelDoesWithThem(UnseenCategoryRule rule)
    {
        var window = Window(Referenced(Rows(100, row => (1, Plans[row % 2])), rule), out var add);

        add([(1, "gold"), (1, ""), (1, "<new>"), (1, "<new>")]);

        var plan = window.Report().Inputs[1];
        Assert.Equal((0.25, 0.5), (plan.MissingRate, plan.UnseenRate));
        Assert.Equal(["<new>"], plan.UnseenCategories!);
    }

    [Fact]
    public void NewNamesAmongManyAreNoDriftButAnotherCommonOneIs()
    {
        var random = new Random(3);
        (double, string)[] Names() => Rows(1000, _ => (1, random.Next(5) == 0 ? "Smith" : $"n{random.Next(1500)}"));
        var known = Names();
        string[] categories = [.. known.Select(row => row.Item2).Distinct()];
        var window = Window(Referenced(known, categories: categories), out var add);

        add(Names());

        var names = window.Report().Inputs[1];
        Assert.Equal(DriftStatus.Stable, names.Status);
        Assert.Equal(names.UnseenRate!.Value, names.ExpectedUnseenRate!.Value, tolerance: 0.06);
        add(Rows(3000, _ => (1, "Smith")));
        Assert.Equal(DriftStatus.Drifted, window.Report().Inputs[1].Status);
    }

    [Theory]
    [InlineData(21, 1000, 1.0, DriftStatus.Drifted)]
    [InlineData(200, 1000, 1.0, DriftStatus.Drifted)]
    [InlineData(700, 1000, 1.0, DriftStatus.Drifted)]
    [InlineData(5000, 100, 1.0, DriftStatus.Drifted)]
    [InlineData(200, 1000, 0.2, DriftStatus.Drifted)]
    [InlineData(700, 1000, 0.4, DriftStatus.Stable)]
    [InlineData(700, 1000, 0.0, DriftStatus.Stable)]
    [InlineData(5000, 100, 0.0, DriftStatus.Stable)]
    public void AmongManyCategoriesMoreUnseenOnesThanExpectedAreDrift(
        int known, int referenceRows, double unseenShare, DriftStatus expected)
    {
        string[] categories = [.. Enumerable.Range(0, known).Select(category => $"n{category}")];
        var model = Referenced(Rows(referenceRows, row => (1, categories[row % known])), categories: categories);
        var window = Window(model, out var add);

        add(Rows(1000, row => (1, row < 1000 * unseenShare ? $"new{row}" : categories[row % known])));

        Assert.Equal(expected, window.Report().Inputs[1].Status);
    }

    [Fact]
    public void OnlyAFewShortUnseenCategoriesAreKept()
    {
        var window = Window(Referenced(Rows(100, _ => (1, "gold"))), out var add);

        Array.ForEach(Rows(100, row => (1, $"{row}{new string('x', 1000)}")), row => add([row]));

        Assert.Equal([81, 81, 81, 81, 81], window.Report().Inputs[1].UnseenCategories!.Select(name => name.Length));
    }

    [Fact]
    public void OldRowsLeaveTheWindowAndTooFewGiveNoIndex()
    {
        var window = Window(Referenced(Rows(300, row => (row, "gold"))), out var add);
        add(Rows(300, _ => (-5, "gold")));
        clock.Minutes = 55;
        add(Rows(199, row => (row, "gold")));
        Assert.Equal((499, DriftStatus.Drifted), (window.Report().Rows, window.Report().Status));

        clock.Minutes = 60;

        var report = window.Report();
        Assert.Equal((199, DriftStatus.TooFewRows, null), (report.Rows, report.Status, report.Inputs[0].Psi));
        add([(1, "gold")]);
        Assert.NotNull(window.Report().Inputs[0].Psi);
    }

    [Fact]
    public void TheModelFileCarriesTheReference()
    {
        var model = Referenced(Rows(100, row => (row < 10 ? double.NaN : row % 3, row < 75 ? "basic" : "gold")));

        var read = ModelFile.Read(ModelFile.Write(model));

        Assert.Equal(ModelFile.Write(model), ModelFile.Write(read));
        double[] shares = [0, 0.35, 0.8, 0.95];
        Assert.Equal([0, 1, 2, double.NaN], shares.Select(read.Reference!.Inputs[0].ValueAt));
        Assert.Equal([0, 0, 1, 1], shares.Select(read.Reference.Inputs[1].ValueAt));
    }

    [Fact]
    public void AReferenceForAnotherModelIsRefused()
    {
        var reference = ModelFile.ReadReference(ModelFile.Write(Referenced([(1, "gold")]).Reference!));
        var builder = new ModelBuilder();
        var other = builder.Build(ModelOutput.Regression(builder.AddInput(new InputField("x"))));

        Assert.Contains("other inputs", Assert.Throws<InvalidModelException>(() => other.With(reference)).Message);
    }

    private static (double Size, string Plan)[] Rows(int count, Func<int, (double, string)> make) =>
        [.. Enumerable.Range(0, count).Select(make)];

    private static Model Referenced(
        (double, string)[] rows, UnseenCategoryRule rule = UnseenCategoryRule.Keep, string[]? categories = null)
    {
        var builder = new ModelBuilder();
        var size = builder.AddInput(new InputField("size"));
        builder.AddInput(
            new("plan", InputType.Category) { Categories = [.. categories ?? Plans], UnseenCategories = rule });
        var model = builder.Build(ModelOutput.Regression(builder.Add(new LinearStep([size], [2], [0]))[0]));
        using var batch = BatchOf(model, rows);
        using var predictions = new Scorer(model).Score(batch);
        return model.With(Reference.Of(batch, predictions));
    }

    private static Batch BatchOf(Model model, (double Size, string Plan)[] rows)
    {
        var batch = new Batch(model.Schema);
        foreach (var (size, plan) in rows)
        {
            var row = batch.AddRows();
            batch.SetNumber(row, 0, size);
            batch.SetText(row, 1, plan);
        }

        return batch;
    }

    private DriftWindow Window(Model model, out Action<(double, string)[]> add)
    {
        var window = new DriftWindow(model, TimeSpan.FromHours(1), clock);
        var scorer = new Scorer(model);
        add = rows =>
        {
            using var batch = BatchOf(model, rows);
            using var predictions = scorer.Score(batch);
            window.Add(batch, predictions);
        };
        return window;
    }

    private sealed class Clock : TimeProvider
    {
        public int Minutes { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Minutes * 60;
    }
}
