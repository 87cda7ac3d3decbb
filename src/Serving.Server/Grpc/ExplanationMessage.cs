using System.Text;
using Serving.Inference.Explanations;
using Serving.V1;

namespace Serving.Server.Grpc;

/// <summary>Fills the generated class: beside the time to explain, its copy of each number costs little.</summary>
internal static class ExplanationMessage
{
    // Well within protobuf's limit, past which the generated class cannot tell its own size.
    private const long MostBytes = 1L << 30;

    public static Explanation Of(Contributions contributions)
    {
        var (method, fields, output) = (contributions.Method, contributions.Schema.Fields, contributions.Output);
        var longestLabel = output.Labels.Select(Encoding.UTF8.GetByteCount).DefaultIfEmpty().Max();
        if (contributions.RowCount * (((fields.Length + 3L) * sizeof(double)) + longestLabel) > MostBytes)
        {
            throw RequestException.Invalid("The explanations would pass the limit of 1 GiB. Send fewer rows.");
        }

        var rows = Enumerable.Range(0, contributions.RowCount);
        Column ColumnOf(int input) =>
            new() { Name = fields[input].Name, Doubles = { rows.Select(row => contributions[row][input]) } };

        return new Explanation
        {
            Method = method.Name,
            Estimate = method.IsEstimate,
            Scale = method.Scale,
            Background = method.Background,
            Classes = { output.IsClassifier ? rows.Select(row => contributions.Class(row) ?? "") : [] },
            Bases = { rows.Select(contributions.Base) },
            Scores = { rows.Select(contributions.Score) },
            Contributions = { Enumerable.Range(0, fields.Length).Select(ColumnOf) },
        };
    }
}
