using Serving.Inference.Schema;
using YamlDotNet.Serialization;

namespace Serving.Lifecycle.Recipes;

/// <summary>Writes what <see cref="Recipe.ResolvedTo"/> leaves of a recipe, for <see cref="RecipeReader"/>.</summary>
internal static class ResolvedRecipeWriter
{
    private const DefaultValuesHandling Omitted =
        DefaultValuesHandling.OmitNull | DefaultValuesHandling.OmitEmptyCollections;

    public static string Write(Recipe recipe)
    {
        var (reading, training) = (recipe.Reading, recipe.Training);
        var (train, validation, test) = training.Split;
        var document = new
        {
            name = recipe.Name,
            data = new
            {
                filter = reading.Filter,
                include = reading.Include,
                exclude = reading.Exclude,
                categorical = reading.Categorical,
                separator = reading.Separator == '\t' ? "tab" : reading.Separator?.ToString(),
                @decimal = reading.DecimalMark?.ToString(),
                encoding = reading.Encoding,
                sheet = reading.Sheet,
            },
            target = training.Target,
            task = training.Task?.ToString().ToLowerInvariant(),
            positive_class = training.PositiveClass,
            threshold = training.Threshold is { } threshold ? CellText.Format(threshold) : training.ThresholdMetric,
            algorithm = training.Algorithm.ToString().ToLowerInvariant(),
            settings = training.Settings,
            split = new { train, validation, test },
            metric = training.Metric,
            seed = training.Seed,
            refit = training.Refit,
            reports = training.Reports,
        };
        return new SerializerBuilder().DisableAliases().ConfigureDefaultValuesHandling(Omitted)
            .WithQuotingNecessaryStrings().Build().Serialize(document);
    }
}
