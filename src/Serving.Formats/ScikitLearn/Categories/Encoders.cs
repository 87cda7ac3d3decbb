using Serving.Common;
using Serving.Formats.Python;

namespace Serving.Formats.ScikitLearn.Categories;

internal static class Encoders
{
    private const int NoColumn = -1;

    public static Table OneHot(Conversion _, Estimator encoder, Table table)
    {
        var rule = encoder.Choice("handle_unknown", "error", "ignore", "infrequent_if_exist", "warn");

        // Until 1.8, 'warn' did not do as it was documented to, and ignored an unknown category.
        var joinsRare = rule == "infrequent_if_exist" || (rule == "warn" && encoder.Since(8));
        var dropName = encoder.Has("_drop_idx_after_grouping") ? "_drop_idx_after_grouping" : "drop_idx_";
        var drops = encoder.Has(dropName) ? encoder.Items(dropName) : [];
        var columns = Each(encoder, table, (list, feature, index) =>
        {
            var dropped = drops.ElementAtOrDefault(index) is { } drop ? SavedValues.Number(drop) : double.NaN;
            double PlaceOf(int group) => group == dropped ? NoColumn : group > dropped ? group - 1 : group;
            double? unknown = rule == "error" ? null
                : joinsRare && list.RareGroup is { } rare ? PlaceOf(rare)
                : NoColumn;
            var place = list.Encode(feature, category => PlaceOf(list.GroupOf(category)), unknown);
            return Vectors.OneHot(place, list.GroupCount - (double.IsNaN(dropped) ? 0 : 1));
        });
        var encoded = WithType(encoder, columns);
        return encoder.Flag("sparse_output") ? encoded.ToSparse() : encoded;
    }

    public static Table Ordinal(Conversion _, Estimator encoder, Table table)
    {
        var rule = encoder.Choice("handle_unknown", "error", "use_encoded_value");
        double? unknown = rule == "error" ? null : encoder.Number("unknown_value");
        var missing = encoder.Number("encoded_missing_value");
        return WithType(encoder, Each(encoder, table, (list, feature, _) =>
            [list.Encode(feature, category => list.IsNaN(category) ? missing : list.GroupOf(category), unknown)]));
    }

    /// <summary>For several classes, each column becomes one for each class.</summary>
    public static Table Target(Conversion _, Estimator encoder, Table table)
    {
        var encodings = Array.ConvertAll(encoder.Items("encodings_"), encoder.Values.Numbers);
        var means = encoder.Numbers("target_mean_");
        return Each(encoder, table, (list, feature, index) => means.Select((mean, target) =>
            list.Encode(feature, category => encodings[(index * means.Length) + target][category], mean)));
    }

    private static Table Each(
        Estimator encoder, Table table, Func<CategoryList, Feature, int, IEnumerable<Feature>> encode)
    {
        var lists = CategoryList.Of(encoder);
        Damage.Unless(lists.Length == table.Width, $"{encoder.Place} has categories for other columns than it gets.");
        var encoded = new Table(table.Features.SelectMany((feature, index) => encode(lists[index], feature, index)));
        table.Finite(encoder, allowsMissing: true);
        return encoded;
    }

    private static Table WithType(Estimator encoder, Table table) => encoder["dtype"] switch
    {
        PythonName { Name: "float32" } or NumpyType { IsFloat32: true } or "float32" =>
            table.Map((feature, _) => feature with { IsFloat = true }),
        PythonName { Name: "object" or "str" or "str_" or "float16" } =>
            throw encoder.Unsupported($"dtype={Estimator.Describe(encoder["dtype"])}", "Leave dtype as it is."),
        _ => table,
    };
}
