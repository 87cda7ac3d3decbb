using Serving.Formats.Python;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>These take text as well as numbers.</summary>
internal static class Imputers
{
    public static Table Simple(Conversion conversion, Estimator imputer, Table table)
    {
        var strategy = imputer.Text("strategy");
        var fills = imputer.Items("statistics_");
        var marker = imputer["missing_values"];
        foreach (var (feature, fill) in table.Features.Zip(fills).Where(each => !SavedValues.IsMissing(each.Second)))
        {
            feature.Suggest(CodeOf(imputer, feature, fill));
        }

        table = table.Finite(imputer, allowsMissing: SavedValues.IsMissing(marker));

        // A column that had no value in fitting is dropped.
        var keepsAll = imputer.Flag("keep_empty_features") || (strategy == "constant" && !imputer.Since(8));
        var kept = Enumerable.Range(0, table.Width).Where(index => keepsAll || fills[index] is not double.NaN).ToList();
        var filled = table.Select(kept).Map((feature, index) => Fill(imputer, table, feature, fills[kept[index]]));
        return imputer.Has("indicator_")
            ? Table.Join([filled, conversion.Transform(imputer.Child("indicator_"), table)], table.IsSparse)
            : filled;
    }

    public static Table Indicator(Conversion _, Estimator indicator, Table table)
    {
        var marker = indicator["missing_values"];
        var marks = table.Finite(indicator, allowsMissing: SavedValues.IsMissing(marker)).Features
            .Select(feature => IsMarker(indicator, feature, marker)).ToList();
        var kept = indicator.Integers("features_");
        if (indicator.Choice("features", "missing-only", "all") == "missing-only" && indicator.Flag("error_on_new"))
        {
            foreach (var index in Enumerable.Range(0, table.Width).Except(kept))
            {
                marks[index].Reject("MissingIndicator saw no missing value here in fitting, and takes none");
            }
        }

        // Booleans do not widen the floats that they are joined to.
        var result = new Table(kept.Select(index => marks[index] with { IsFloat = table.IsFloat }));
        var isSparse = indicator["sparse"] is true || (indicator["sparse"] is "auto" && table.IsSparse);
        return isSparse ? result.ToSparse() : result;
    }

    private static Feature IsMarker(Estimator imputer, Feature feature, object? marker) =>
        SavedValues.IsMissing(marker) ? feature.IsMissing
        : marker is string != feature.HoldsText() && feature.Input?.IsText is not null ? feature.Constant(0)
        : feature.Is(CodeOf(imputer, feature, marker)).AsTruth();

    private static Feature Fill(Estimator imputer, Table table, Feature feature, object? fill)
    {
        var marker = imputer["missing_values"];
        var code = SavedValues.IsMissing(fill) ? double.NaN : CodeOf(imputer, feature, fill);
        code = table.IsFloat || imputer["_fill_dtype"] is NumpyType { IsFloat32: true } ? (float)code : code;
        var filled = SavedValues.IsMissing(marker)
            ? feature.OrElse(code)
            : IsMarker(imputer, feature, marker).Choose(code, feature);
        return feature with { Column = filled.Column, Levels = null, MayBeMissing = double.IsNaN(code) };
    }

    private static double CodeOf(Estimator imputer, Feature feature, object? value)
    {
        if (value is string || (value is long && feature.HoldsText()))
        {
            return feature.AsText(imputer).CodeOf(SavedValues.Spell(value)!);
        }

        feature.AsNumber(imputer);
        return SavedValues.IsNumber(value) ? SavedValues.Number(value) : throw imputer.Unsupported(
            $"a value of the type {Estimator.Describe(value)}", "Turn the column into text or numbers before fitting.");
    }
}
