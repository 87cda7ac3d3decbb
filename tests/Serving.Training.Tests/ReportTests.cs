using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using ClosedXML.Excel;
using Serving.Training.Reports;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public partial class ReportTests
{
    private const string Hostile = "=1+1<script>alert('x')</script>";

    [Theory]
    [InlineData(TrainingTask.Binary, "True positive rate|Share of the class|best so far", "Confusion matrix")]
    [InlineData(TrainingTask.Multiclass, "best so far", "Confusion matrix")]
    [InlineData(TrainingTask.Regression, "Predicted|best so far", "Predicted against actual")]
    public void ThePageHasLabelledChartsAndKeepsUsersTextAsText(TrainingTask task, string labels, string heading)
    {
        var columns = Learnable(task).Columns;
        var table = TableOf([columns[0] with { Name = Hostile }, .. columns[1..]]);
        var result = Trainer.Train(table, Options() with { Search = new() { Trials = 4 } });

        var page = Encoding.UTF8.GetString(HtmlReport.Write("model", table, result, [result]));

        var charts = Image().Matches(page)
            .Select(image => XElement.Load(new MemoryStream(Convert.FromBase64String(image.Groups[1].Value))))
            .ToList();
        Assert.Equal(labels.Split('|').Length, charts.Count);
        Assert.All(charts.Zip(labels.Split('|')), chart =>
        {
            Assert.Contains(chart.Second, chart.First.Value);
            Assert.InRange(chart.First.Elements().Count(text => double.TryParse(text.Value, out _)), 4, 40);
        });
        Assert.Contains(heading, page);
        Assert.Contains("&lt;script&gt;", page);
        Assert.DoesNotMatch("<script|https?:", page);
    }

    [Fact]
    public void ThePageQuotesNoValueOfAColumnThatWasLeftOut()
    {
        var names = Texts("who", Rows(400, row => $"person {row}"));
        var table = TableOf([names, .. Learnable(TrainingTask.Binary).Columns]);
        var result = Trainer.Train(table, Options());

        var page = Encoding.UTF8.GetString(HtmlReport.Write("model", table, result, [result]));

        Assert.Contains("looks like an identifier", page);
        Assert.DoesNotContain("person ", page);
    }

    [Fact]
    public void TheWorkbookHoldsNumbersAndNoFormula()
    {
        var columns = Learnable(TrainingTask.Binary).Columns;
        var table = TableOf([columns[0] with { Name = Hostile }, columns[1] with { Name = "'c" }, .. columns[2..]]);
        var result = Trainer.Train(table, Options(Algorithm.Logistic));

        using var workbook = new XLWorkbook(new MemoryStream(Workbook.Write(result)));

        Assert.Equal(
            ["Metrics", "Importance", "KS train", "KS validation", "KS test"],
            workbook.Worksheets.Select(sheet => sheet.Name));
        Assert.Equal(result.Metric("roc_auc"), workbook.Worksheet("Metrics").Cell("C3").GetDouble(), 1e-14);
        var names = workbook.Worksheet("Importance").Range("A2:A4").Cells().ToList();
        Assert.Equal([Hostile, "'c", "noise"], names.Select(cell => cell.GetText()));
        Assert.DoesNotContain(names, cell => cell.HasFormula);
    }

    [Fact]
    public void AModelWithUndefinedMetricsStillGetsItsReports()
    {
        var table = TableOf(Numbers("x", Rows(50, row => row % 2.0)), Numbers("y", Rows(50, row => row / 49 * 1.0)));
        var result = Trainer.Train(table, Options());

        Assert.Contains("<td>undefined</td>", Encoding.UTF8.GetString(HtmlReport.Write("m", table, result, [result])));
        using var workbook = new XLWorkbook(new MemoryStream(Workbook.Write(result)));
        Assert.Equal("undefined", workbook.Worksheet("Metrics").Cell("C3").GetText());
    }

    [GeneratedRegex("base64,([^\"]+)")]
    private static partial Regex Image();
}
