using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Inference.Tests.Schema;

public sealed class CategorySpellingTests
{
    private const string Unseen = "(unseen)";

    [Theory]
    [InlineData("2.5|3.75", "2.50", "2.5")]
    [InlineData("2.5|3.75", "3.750", "3.75")]
    [InlineData("2.50|0.5", "25e-1", "2.50")]
    [InlineData("2.5|0.5", "+.5", "0.5")]
    [InlineData("2.5|3.75", "2,5", "2.5")]
    [InlineData("2,5|3,75", "3.75", "3,75")]
    [InlineData("3.75|3750", "3,750", Unseen)]
    [InlineData("3.1|3.10", "3.10", "3.10")]
    [InlineData("3.1|3.10", "3.100", Unseen)]
    [InlineData("0.1|0.2", "0.10000000149011612", "0.1")]
    [InlineData("0.10000000149011612|0.2", "0.1", "0.10000000149011612")]
    [InlineData("0.10000000149011612|0.1", "0.10", "0.1")]
    [InlineData("0.1|0.2", "0.100000001", Unseen)]
    [InlineData("0|5", "-0.0", "0")]
    [InlineData("007|8", "7", Unseen)]
    [InlineData("-7|8", "-007", Unseen)]
    [InlineData("False|True", "0", "False")]
    [InlineData("False|True|unknown", "1.0", "True")]
    [InlineData("0|1", "TRUE", "1")]
    [InlineData("1|2|3", "true", Unseen)]
    [InlineData("1|True", "1.0", "1")]
    [InlineData("12345678901234567|12345678901234568", "12345678901234567.0", "12345678901234567")]
    [InlineData("12345678901234567|5", "12345678901234568", Unseen)]
    [InlineData("12345678901234568|5", "1.2345678901234568e16", Unseen)]
    [InlineData("1e+16|5", "1E16", "1e+16")]
    [InlineData("2024-02-29|x", "2024-02-29T00:00:00Z", "2024-02-29")]
    [InlineData("2024-02-29|x", "2024-02-29 00:00:00.000+00:00", "2024-02-29")]
    [InlineData("2024-02-29 00:00:00|x", "2024-02-29", "2024-02-29 00:00:00")]
    [InlineData("2024-02-29 13:05:00.250|x", "2024-02-29T14:05:00.25+01", "2024-02-29 13:05:00.250")]
    [InlineData("2024-02-29|x", "2024-02-29T00:00:00.000000001", Unseen)]
    [InlineData("2024-02-29|x", "2024-02-29T13:00", Unseen)]
    [InlineData("2024-03-01|x", "2024-02-30", Unseen)]
    [InlineData("13:05|x", "13:05:00", "13:05")]
    [InlineData("1970-01-01|x", "00:00", Unseen)]
    public void TextFindsTheOneCategoryThatMeansTheSame(string categories, string text, string expected)
    {
        var (found, warnings) = Find(categories, batch => batch.SetText(0, 0, text));
        Assert.Equal((expected, expected == Unseen ? 1 : 0), (found, warnings.Count));
    }

    [Theory]
    [InlineData("2.50|3.75", 2.5, "2.50")]
    [InlineData("3.10|3.1", 3.1, "3.1")]
    [InlineData("False|True", 1, "True")]
    [InlineData("0.1|0.2", (double)0.1f, "0.1")]
    [InlineData("12345678901234568|5", 12345678901234567d, Unseen)]
    public void ANumberFollowsTheSameRule(string categories, double number, string expected) =>
        Assert.Equal(expected, Find(categories, batch => batch.SetNumber(0, 0, number)).Category);

    [Fact]
    public void EmptyTextIsACategoryWhereTheFormatHasANull()
    {
        Assert.Equal("", Find("A|", batch => batch.SetPresentText(0, 0, "")).Category);
        Assert.Equal(Unseen, Find("A|B", batch => batch.SetPresentText(0, 0, "")).Category);
        Assert.Null(Find("A|B", batch => batch.SetPresentText(0, 0, ""), wasTrainedHere: true).Category);
    }

    [Fact]
    public void WithoutANullItIsMissingAndAModelThatKnowsItWarns()
    {
        var (found, warnings) = Find("A|", batch => batch.SetText(0, 0, ""));
        Assert.Null(found);
        Assert.Contains("also knows the empty text", Assert.Single(warnings));
        Assert.Empty(Find("A|B", batch => batch.SetText(0, 0, "")).Warnings);
    }

    private static (string? Category, IReadOnlyList<string> Warnings) Find(
        string categories, Action<Batch> set, bool wasTrainedHere = false)
    {
        var names = categories.Split('|');
        var field = new InputField("c", InputType.Category) { Categories = [.. names] };
        using var batch = new Batch(new InputSchema([field with { MatchesLoosely = wasTrainedHere }]));
        batch.AddRows();
        set(batch);
        var index = batch.Column(0)[0];
        return (double.IsNaN(index) ? null : names.ElementAtOrDefault((int)index) ?? Unseen, batch.Warnings);
    }
}
