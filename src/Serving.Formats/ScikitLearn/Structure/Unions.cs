using Serving.Formats.Python;
using Serving.Formats.ScikitLearn.Numbers;

namespace Serving.Formats.ScikitLearn.Structure;

/// <summary>The transformers that set the outputs of others side by side.</summary>
internal static class Unions
{
    public static Table ColumnTransformer(Conversion conversion, Estimator transformer, Table table)
    {
        var members = transformer.NamedChildren("transformers_");

        // Names, masks and selectors were all resolved to positions in fitting.
        var positions = transformer.Required("_transformer_to_input_indices") as PythonDictionary ?? [];
        var parts = new List<Table>();
        foreach (var (name, member) in members.Where(each => each.Member.Saved is not "drop"))
        {
            if (transformer.Values.Integers(positions[name]) is [_, ..] columns)
            {
                parts.Add(Weighted(transformer, name, conversion.Transform(member, table.Select(columns))));
            }
        }

        return Join(transformer, parts, transformer.Flag("sparse_output_"));
    }

    public static Table FeatureUnion(Conversion conversion, Estimator union, Table table)
    {
        var parts = union.NamedChildren("transformer_list").Where(each => each.Member.Saved is not "drop")
            .Select(each => Weighted(union, each.Name, conversion.Transform(each.Member, table))).ToList();
        return Join(union, parts, parts.Any(part => part.IsSparse));
    }

    private static Table Weighted(Estimator union, string name, Table part)
    {
        if ((union["transformer_weights"] as PythonDictionary)?.GetValueOrDefault(name) is not { } saved)
        {
            return part;
        }

        var weight = part.IsFloat ? (float)SavedValues.Number(saved) : SavedValues.Number(saved);
        return part.Map((feature, _) => feature.AsNumber(union) * weight).InPrecisionOf(part);
    }

    private static Table Join(Estimator union, List<Table> parts, bool isSparse)
    {
        var joined = Table.Join(parts, isSparse);
        return isSparse ? joined.Map((feature, _) => feature.AsNumber(union)) : joined;
    }
}
