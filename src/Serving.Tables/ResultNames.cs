using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Tables;

internal static class ResultNames
{
    /// <summary>The columns of a table of predictions, in CSV and in Arrow.</summary>
    /// <param name="explained">The model's inputs, if the table has their contributions.</param>
    public static IEnumerable<string> Of(ModelOutputs outputs, InputSchema? explained, bool withErrors)
    {
        string[] explanation = explained is null
            ? []
            : [.. explained.Fields.Select(field => $"contribution({field.Name})"), "base_value", "raw_score"];
        return outputs.Columns.Select(column => column.Name).Concat(explanation).Concat(withErrors ? ["error"] : []);
    }
}
