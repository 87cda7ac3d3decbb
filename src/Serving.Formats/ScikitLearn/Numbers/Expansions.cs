using Serving.Formats.Python;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>The transformers that make new columns of numbers.</summary>
internal static class Expansions
{
    public static Table Bins(Conversion conversion, Estimator discretizer, Table table)
    {
        var encoding = discretizer.Choice("encode", "onehot", "onehot-dense", "ordinal");
        var edges = Array.ConvertAll(discretizer.Items("bin_edges_"), discretizer.Values.Numbers);
        var isFloat = discretizer["dtype"] is PythonName { Name: "float32" };
        var bins = table.Numbers(discretizer).Map((x, index) =>
        {
            var inner = edges[index][1..^1];
            double[][] numbers = [.. Enumerable.Range(0, inner.Length + 1).Select(bin => new double[] { bin })];
            var slack = Piecewise.Slack(x, edges[index]);
            var bounds = Array.ConvertAll(inner, edge => edge - slack);
            return Piecewise.Select(isFloat ? x.ToFloat() : x, bounds, numbers)[0].AsTruth();
        });
        conversion.NoteInexactSplits(table);
        if (encoding == "ordinal")
        {
            return bins.InPrecisionOf(table);
        }

        var encoded = new Table(bins.Features.SelectMany((bin, index) => Vectors.OneHot(bin, edges[index].Length - 1)));
        return encoding == "onehot" ? encoded.InPrecisionOf(table).ToSparse() : encoded.InPrecisionOf(table);
    }

    public static Table Polynomial(Conversion conversion, Estimator expander, Table table)
    {
        table = table.Numbers(expander);
        var (least, most) = (expander.Integer("_min_degree"), expander.Integer("_max_degree"));
        var gap = expander.Flag("interaction_only") ? 1 : 0;
        List<Feature> columns = expander.Flag("include_bias") ? [conversion.Constant(1)] : [];

        // The terms of a degree are each column times the terms of the degree below that start at or after it.
        List<(int First, Feature Value)> terms = [.. table.Features.Index()];
        for (var degree = 1; degree <= most && terms.Count > 0; degree++)
        {
            columns.AddRange(terms.Where(_ => degree >= least).Select(term => term.Value));
            expander.Values.Spend(degree < most ? (long)terms.Count * table.Width : 0);
            terms = degree == most ? [] : NextDegree(table, terms, gap);
        }

        var expanded = new Table(columns).InPrecisionOf(table);
        return table.IsSparse ? SparseProducts(expanded, table) : expanded;
    }

    public static Table PrincipalComponents(Conversion _, Estimator pca, Table table)
    {
        var (components, means) = (pca.Rows("components_"), pca.Numbers("mean_"));
        double[] offsets = [.. components.Select(row => -row.Zip(means, (weight, mean) => weight * mean).Sum())];
        var projected = Project(pca, table, components, offsets);
        var variances = pca.Numbers("explained_variance_");
        return pca.Flag("whiten")
            ? projected.Map((x, at) => x / Math.Max(Math.Sqrt(variances[at]), Elementary.Epsilon)).InPrecisionOf(table)
            : projected;
    }

    public static Table TruncatedSvd(Conversion _, Estimator svd, Table table) =>
        Project(svd, table, svd.Rows("components_"), [0]);

    public static Table Discriminants(Conversion _, Estimator lda, Table table)
    {
        var directions = lda.Values.Columns(lda.Required("scalings_")).Take(lda.Integer("_max_components")).ToArray();
        var means = lda.Choice("solver", "svd", "eigen") == "svd" ? lda.Numbers("xbar_") : new double[table.Width];
        double[] offsets = [.. directions.Select(row => -row.Zip(means, (weight, mean) => weight * mean).Sum())];
        return Project(lda, table, directions, offsets);
    }

    private static Table Project(Estimator projector, Table table, double[][] rows, double[] offsets) =>
        new Table(Vectors.Affine(table.Numbers(projector).Features, rows, offsets)).InPrecisionOf(table);

    private static List<(int First, Feature Value)> NextDegree(
        Table table, List<(int First, Feature Value)> terms, int gap) =>
    [
        .. table.Features.SelectMany((x, first) => terms.Where(term => term.First >= first + gap)
            .Select(term => (first, table.IsFloat ? (term.Value * x).ToFloat() : term.Value * x))),
    ];

    // A product is stored where all its factors are, which its value shows only if no zero was stored.
    private static Table SparseProducts(Table products, Table factors) =>
        factors.Features.All(factor => factor.Stored == factor.Column)
            ? products.ToSparse()
            : new Table(products.Features.Select(product => product with { Stored = null }), isSparse: true);
}
