using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn.Boosters;

/// <summary>Copies the steps of a model that was imported on its own to a place in a pipeline.</summary>
internal static class Inlining
{
    /// <returns>The feature that stands for each of the model's columns.</returns>
    public static List<Feature> Add(Conversion conversion, Estimator owner, Model model, Table table)
    {
        if (model.Schema.Fields.Length != table.Width)
        {
            throw owner.Unsupported(
                $"a model that was fitted on {model.Schema.Fields.Length} columns and gets {table.Width}",
                "Fit the pipeline as a whole, and save it again.");
        }

        var columns = model.Schema.Fields.Zip(table.Features, (field, given) => Bind(owner, field, given)).ToList();
        foreach (var step in model.Steps)
        {
            var made = conversion.Builder.Add(step with { Inputs = [.. step.Inputs.Select(at => columns[at].Column)] });
            columns.AddRange(made.Select(column => new Feature(conversion.Builder, column)));
        }

        return columns;
    }

    // A category's column holds its index in the booster's own list.
    private static Feature Bind(Estimator owner, InputField field, Feature given)
    {
        if (field.Type != InputType.Category)
        {
            return given.AsNumber(owner);
        }

        var isText = given.IsRaw && given.Input!.IsText != false;
        var input = isText ? given.AsText(owner) : null;
        var codes = field.Categories
            .Select((text, index) => (input?.CodeOf(text) ?? NumberOf(owner, text), (double)index));
        var indices = Vectors.Lookup(given, codes, otherwise: double.NaN, whenMissing: double.NaN);
        if (field.UnseenCategories == UnseenCategoryRule.Reject)
        {
            input?.RejectsUnseen = true;
            (indices.IsMissing - given.IsMissing).Reject($"{owner.Class} does not know this category");
        }

        return indices;
    }

    private static double NumberOf(Estimator owner, string category) =>
        TypedLabels.NumberOf(category) is var number && !double.IsNaN(number) ? number : throw owner.Unsupported(
            $"the category {UserText.Quote(category)} in a column of numbers", "Give the column one type.");
}
