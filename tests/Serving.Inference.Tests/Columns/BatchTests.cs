using System.Globalization;
using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Inference.Tests.Columns;

public sealed class BatchTests
{
    private const double Missing = double.NaN;
    private const double Unseen = 8;

    private static readonly InputField Codes = new("code", InputType.Category)
    {
        Categories = ["007", "3", "250.1", "True", "NA", "Café", "9007199254740992", "0.1"],
    };

    [Fact]
    public void AnInfiniteValueIsWarnedOfOnceWithItsFirstRow()
    {
        using var batch = OneRow(new InputField("x"), "1e308");
        Assert.Empty(batch.Warnings);
        foreach (var infinity in new[] { float.NegativeInfinity, float.PositiveInfinity })
        {
            batch.StartNextRows();
            batch.AddMatrix([float.NaN, infinity]);
        }

        Assert.Contains("'x' has infinite values, the first in row 3.", Assert.Single(batch.Warnings));
    }

    [Theory]
    [InlineData(" 1.5 ", 1.5)]
    [InlineData("1E3", 1000)]
    [InlineData("-inf", double.NegativeInfinity)]
    [InlineData("", Missing)]
    [InlineData("NA", Missing)]
    [InlineData("null", Missing)]
    public void ANumberReadsAlikeInEveryCulture(string text, double expected)
    {
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");
        using var batch = OneRow(new InputField("x"), text);
        Assert.Equal(expected, batch.Column(0)[0]);
        Assert.Null(batch.Errors);
    }

    [Theory]
    [InlineData(InputType.Number, "1,5", "'1,5' is not a number")]
    [InlineData(InputType.Number, "true", "'true' is not a number")]
    [InlineData(InputType.Number, "\u001b[31m", @"'\u001b[31m' is not a number")]
    [InlineData(InputType.Boolean, "2", "2 is not true or false")]
    [InlineData(InputType.Boolean, "maybe", "'maybe' is not true or false")]
    public void AValueOfTheWrongTypeRejectsItsRow(InputType type, string text, string reason)
    {
        using var batch = OneRow(new InputField("x", type), text);
        Assert.Equal(new RowError(1, "x", reason), batch.Errors?[0]);
    }

    [Fact]
    public void AMatrixIsAppendedARowAtATimeAndReadAsItsFieldsTypes()
    {
        using var batch = new Batch(new InputSchema([new("x"), Codes, new("member", InputType.Boolean)]));
        batch.AddRows();

        batch.AddMatrix([.. Enumerable.Range(0, 300).SelectMany(row => new[] { row, 0.1f, row == 200 ? 2 : 1 })]);

        Assert.Equal([Missing, .. Enumerable.Range(0, 300).Select(row => (double)row)], batch.Column(0).ToArray());
        Assert.Equal([Missing, .. Enumerable.Repeat(7.0, 300)], batch.Column(1).ToArray());
        Assert.Equal([1, Missing, 1], batch.Column(2)[200..203].ToArray());
        Assert.Equal(new RowError(202, "member", "2 is not true or false"), Assert.Single(batch.Errors!).Value);
        Assert.Throws<ArgumentException>(() => batch.AddMatrix([1, 2]));
    }

    [Theory]
    [InlineData("007", 0)]
    [InlineData("7", Unseen)]
    [InlineData("3.0", 1)]
    [InlineData("03", Unseen)]
    [InlineData("250.10", 2)]
    [InlineData("TRUE", 3)]
    [InlineData("NA", 4)]
    [InlineData("café", Unseen)]
    [InlineData("9007199254740993", Unseen)]
    [InlineData(" ", Missing)]
    public void ACategoryMatchesOnlySpellingsThatMeanTheSame(string text, double expected)
    {
        using var batch = OneRow(Codes, text);
        Assert.Equal(expected, batch.Column(0)[0]);
        Assert.Equal(expected == Unseen ? 1 : 0, batch.Warnings.Count);
    }

    [Fact]
    public void ANumberFindsItsCategory()
    {
        using var batch = new Batch(new InputSchema([Codes, Codes with { Name = "floats" }]));
        batch.AddRows(4);
        batch.SetNumbers(0, [3.0, 250.1, 7, Missing]);
        batch.SetNumbers(1, [3f, 250.1f, 7f, float.NaN]);
        Assert.Equal([1, 2, Unseen, Missing], batch.Column(0).ToArray());
        Assert.Equal([1, 2, Unseen, Missing], batch.Column(1).ToArray());
    }

    [Theory]
    [InlineData(" CAFE\u0301 ", 0)]
    [InlineData("us", 2)]
    [InlineData("Us", 3)]
    [InlineData("\uFFFE", 3)]
    public void ALooseMatchIgnoresCaseAndFormUnlessThatIsAmbiguous(string text, double expected)
    {
        using var batch = OneRow(Codes with { Categories = ["Café", "US", "us"], MatchesLoosely = true }, text);
        Assert.Equal(expected, batch.Column(0)[0]);
    }

    [Fact]
    public void AnUnseenCategoryFollowsTheModelsRule()
    {
        using var missing = OneRow(Codes with { UnseenCategories = UnseenCategoryRule.Missing }, "Mars");
        Assert.Equal(Missing, missing.Column(0)[0]);
        Assert.Equal(
            ["Column 'code' has a category that the model has not seen in 1 row ('Mars'), scored as a missing value."],
            missing.Warnings);

        using var rejected = OneRow(Codes with { UnseenCategories = UnseenCategoryRule.Reject }, "Mars");
        Assert.StartsWith("'Mars' is not one of the model's categories ('007', '3'", rejected.Errors?[0].Reason);
    }

    [Fact]
    public void RowNumbersAndWarningsRunOnAcrossParts()
    {
        using var batch = OneRow(Codes, "Mars");
        batch.Reject(0, null, "it is the first");
        batch.StartNextRows();
        batch.SetText(batch.AddRows(), 0, "Venus"u8);
        batch.Reject(0, null, "it is the second");

        Assert.Equal("Row 2: it is the second.", Assert.Single(batch.Errors!.Values).Message);
        Assert.Contains("2 rows ('Mars', 'Venus')", Assert.Single(batch.Warnings));
    }

    [Fact]
    public void GrowingKeepsEveryValueAndLeavesUnsetOnesMissing()
    {
        using var batch = new Batch(new InputSchema([new("a"), new("b"), new("unset")]));
        for (var row = 0; row < 100; row++)
        {
            batch.SetNumber(batch.AddRows(), 0, row);
            batch.SetNumber(row, 1, -row);
        }

        Assert.Equal(Enumerable.Range(0, 100).Select(row => (double)row), batch.Column(0).ToArray());
        Assert.Equal(Enumerable.Range(0, 100).Select(row => (double)-row), batch.Column(1).ToArray());
        Assert.All(batch.Column(2).ToArray(), value => Assert.Equal(Missing, value));
    }

    private static Batch OneRow(InputField field, string text)
    {
        var batch = new Batch(new InputSchema([field]));
        batch.SetText(batch.AddRows(), 0, text);
        return batch;
    }
}
