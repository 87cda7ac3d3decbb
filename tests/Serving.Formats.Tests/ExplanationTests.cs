using System.Globalization;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using Serving.Tables.Csv;

namespace Serving.Formats.Tests;

public sealed class ExplanationTests
{
    private const int MostRows = 12;

    public static TheoryData<string> Formats => ["xgboost", "lightgbm", "spark", "pmml", "onnx", "mlflow"];

    [Theory]
    [InlineData("binary", "log-odds")]
    [InlineData("classes", "softmax margin")]
    [InlineData("counts", "log of the prediction")]
    public void ContributionsAreXGBoostsOwn(string name, string scale)
    {
        var folder = RepositoryFiles.PathOf("tests/Serving.Formats.Tests/XGBoost/Contributions");
        var scorer = new Scorer(ModelCase.Import(Path.Combine(folder, $"{name}.json")).Model);

        var found = Explain(scorer, Path.Combine(folder, "rows.csv"));

        Assert.Equal(new("tree_shap", scale, "tree_weights"), scorer.Explainer.Method);
        var lines = File.ReadAllLines(Path.Combine(folder, $"{name}.csv"));
        Assert.Equal(lines.Length, found.Length);
        foreach (var (row, line) in found.Zip(lines))
        {
            // Each class has its contributions, and then its base value.
            var classes = line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).Chunk(5);
            var expected = classes.ElementAt(name == "classes" ? scorer.Model.Output.Labels.IndexOf(row!.Class!) : 0);
            Assert.Equal(expected, [.. row!.Contributions, row.Base], (x, y) => Math.Abs(x - y) < 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void EveryPublishedModelsContributionsAddUp(string format)
    {
        var cases = Directory.GetDirectories(SharedFiles.Find($"cases/{format}"));

        Assert.NotEmpty(cases);
        Assert.All(cases.Order(), folder =>
        {
            var model = ModelCase.ImportUnlessRefused(folder);
            foreach (var alone in model?.Outputs.Select(output => model.With(new ModelOutputs(output))) ?? [])
            {
                var (scorer, rows) = (new Scorer(alone), Path.Combine(folder, "input.csv"));
                Assert.All(File.Exists(rows) ? Explain(scorer, rows) : ExplainMadeUpRows(scorer), Assert.NotNull);
                var hasLinearLeaves = format == "lightgbm" && alone.Steps.Any(step => step is LinearStep);
                var mustBeExact = format is "xgboost" or "lightgbm" && !hasLinearLeaves;
                Assert.False(mustBeExact && scorer.Explainer.Method.IsEstimate);
            }
        });
    }

    private static ExplainedRow?[] ExplainMadeUpRows(Scorer scorer)
    {
        using var batch = new Batch(scorer.Model.Schema);
        batch.AddRows(2);
        foreach (var (index, field) in scorer.Model.Schema.Fields.Index())
        {
            batch.SetText(0, index, field.Categories.FirstOrDefault() ?? "0");
            batch.SetText(1, index, field.Categories.LastOrDefault() ?? "1");
        }

        using var predictions = scorer.Score(batch);
        return [.. ExplainedRows.Of(scorer, batch).Where((_, row) => predictions.Error(row) is null)];
    }

    private static ExplainedRow?[] Explain(Scorer scorer, string path)
    {
        using var all = new Batch(scorer.Model.Schema);
        using var file = File.OpenRead(path);
        CsvBatchReader.ReadAll(file, all);
        using var some = new Batch(scorer.Model.Schema);
        for (var row = 0; row < all.RowCount; row += (all.RowCount + MostRows - 1) / MostRows)
        {
            some.AddRowFrom(all, row);
        }

        return ExplainedRows.Of(scorer, some);
    }
}
