using Serving.Inference.Columns;
using Serving.Inference.Compatibility;
using Serving.Inference.Drift;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;

namespace Serving.Inference.Tests.Schema;

public sealed class HashedCategoryTests
{
    // The hashes are those of one-hot splits that CatBoost 1.2.10 saved. Each length takes another path.
    [Theory]
    [InlineData(0, 797982799)]
    [InlineData(3, 978243121)]
    [InlineData(8, -24192233)]
    [InlineData(16, 1119135214)]
    [InlineData(32, 1456696876)]
    [InlineData(64, 1846877586)]
    [InlineData(65, 1037480648)]
    [InlineData(129, 439720440)]
    public void AHashIsCatBoosts(int length, int hash) =>
        Assert.Equal(hash, CategoryHashes.Of(string.Concat(Enumerable.Repeat("abcdefghij", 13)).AsSpan(0, length)));

    [Theory]
    [InlineData("3.0", "3")]
    [InlineData("3", "3.0")]
    [InlineData("-0.0", "0")]
    [InlineData("2.50", "2.5")]
    [InlineData("2.5", "2,5")]
    [InlineData("0.10000000149011612", "0.1")]
    [InlineData("0.1", "0.10000000149011612")]
    [InlineData("0.00001", "1e-05")]
    [InlineData("-9007199254740993.0", "-9007199254740993")]
    [InlineData("true", "True")]
    [InlineData("true", "1")]
    [InlineData("0", "false")]
    [InlineData("2024-02-29T00:00:00Z", "2024-02-29")]
    [InlineData("2024-02-29T13:05:00.25", "2024-02-29 13:05:00.250000")]
    [InlineData("13:05:00", "13:05")]
    public void AValueFindsItsCategoryInAnotherSpelling(string sent, string category)
    {
        using var batch = Rows(Field("other", category), sent);

        Assert.Equal(CategoryHashes.Of(category), batch.Column(0)[0]);
        Assert.Empty(batch.Warnings);
    }

    [Theory]
    [InlineData("007", "7")]
    [InlineData("oslo", "Oslo")]
    [InlineData("9007199254740993", "9007199254740992")]
    [InlineData("3e0", "3", "3.0")]
    public void AnUnseenValueKeepsItsOwnHashAndIsNamed(string sent, params string[] categories)
    {
        using var batch = Rows(Field(categories), sent);

        Assert.Equal(CategoryHashes.Of(sent), batch.Column(0)[0]);
        Assert.Contains($"has not seen in 1 row ('{sent}')", Assert.Single(batch.Warnings));
    }

    [Fact]
    public void AmongVeryManyCategoriesOnlyThePlainestSpellingIsTried()
    {
        using var batch = Rows(Field([.. Enumerable.Range(0, 5000).Select(code => $"{code}"), "-1.0"]), "7.0", "-1");

        Assert.Equal([CategoryHashes.Of("7"), CategoryHashes.Of("-1")], batch.Column(0).ToArray());
    }

    [Fact]
    public void EmptyTextIsACategoryOnlyInAFormatWithANull()
    {
        using var batch = Rows(Field(""), "", "");
        batch.SetPresentText(1, 0, "");

        Assert.Equal([double.NaN, CategoryHashes.Of("")], batch.Column(0).ToArray());
        Assert.Contains("also knows the empty text", Assert.Single(batch.Warnings));
    }

    [Theory]
    [InlineData(true, 0.25)]
    [InlineData(false, 0)]
    public void DriftCountsHashes(bool areAll, double unseenInReference)
    {
        var builder = new ModelBuilder();
        builder.AddInput(InputField.Hashed("plan", new([CategoryHashes.Of("abc")], areAll)));
        var model = builder.Build(ModelOutput.Regression(builder.Constant(1)));
        using var usual = Rows(model.Schema, "abc", "abc", "abc", "rare");
        using var usualScores = PlainEvaluator.Score(model, usual);
        model = ModelFile.Read(ModelFile.Write(model.With(Reference.Of(usual, usualScores))));
        var window = new DriftWindow(model, TimeSpan.FromHours(1), TimeProvider.System);

        using var live = Rows(model.Schema, "abc", "new");
        using var liveScores = PlainEvaluator.Score(model, live);
        window.Add(live, liveScores);

        var column = window.Report().Inputs[0];
        Assert.Equal(new("#3a4ece31", 0.75, 0.5), column.Bins[0]);
        Assert.Equal(new("(unseen)", unseenInReference, 0.5), column.Bins[^1]);
        Assert.Equal(areAll ? ["new"] : null, column.UnseenCategories);
    }

    [Fact]
    public void CompatibilityComparesHashesWithHashesAndWithTexts()
    {
        var texts = new InputField("plan", InputType.Category) { Categories = ["abc", "1.0"] };
        var some = InputField.Hashed("plan", new([], areAll: false));

        Assert.Empty(Changes(texts, Field("abc", "1")).Concat(Changes(Field("abc", "1"), texts)));
        Assert.Equal([new(false, "It does not know 'abc' in 'plan'.")], Changes(texts, Field("1")));
        Assert.Equal([new(true, "It does not know '#3a4ece31' in 'plan'.")], Changes(Field("abc"), Field("1")));
        Assert.Contains("so they were not compared", Assert.Single(Changes(texts, some)).Message);
    }

    [Fact]
    public void AHashedInputOrAHashLookupNeedsTheSecondFormat()
    {
        static uint FormatOf(InputField input, params ModelStep[] steps) =>
            FormatVersions.NeededBy(new Model(new([input]), steps, ModelOutput.Regression(0)));

        Assert.Equal(1u, FormatOf(new("age")));
        Assert.Equal(2u, FormatOf(Field("abc")));
        Assert.Equal(2u, FormatOf(new("age"), new HashLookupStep([0], [], [], [1])));
    }

    private static IReadOnlyList<SignatureChange> Changes(InputField current, InputField next) =>
        new Signature(new([current]), ModelOutput.Regression(0)).ChangesTo(new(new([next]), ModelOutput.Regression(0)));

    private static InputField Field(params string[] categories) =>
        InputField.Hashed("plan", new(categories.Select(category => CategoryHashes.Of(category)), areAll: true));

    private static Batch Rows(InputField field, params string[] texts) => Rows(new InputSchema([field]), texts);

    private static Batch Rows(InputSchema schema, params string[] texts)
    {
        var batch = new Batch(schema);
        Array.ForEach(texts, text => batch.SetText(batch.AddRows(), 0, text));
        return batch;
    }
}
