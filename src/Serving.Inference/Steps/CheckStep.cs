using System.Collections.Immutable;
using Serving.Inference.Schema;

namespace Serving.Inference.Steps;

/// <summary>Rejects the rows in which its one input is true. It makes no column.</summary>
/// <param name="Field">The name of the input to blame, if any.</param>
/// <param name="Reason">A clause such as <c>the model needs a value</c>.</param>
public sealed record CheckStep(ImmutableArray<int> Inputs, string? Field, string Reason) : ModelStep(Inputs)
{
    public override int OutputCount => 0;

    internal static bool Rejects(double condition) => condition is > 0 or < 0;

    /// <summary>The reason, with the value of the input to blame where a row has one.</summary>
    /// <param name="cells">A row's columns, of which column c is at <c>c * stride</c>.</param>
    internal string ReasonFor(InputSchema schema, ReadOnlySpan<double> cells, int stride)
    {
        var field = Field is null ? -1 : schema.IndexOf(Field);
        var value = field < 0 ? double.NaN : cells[field * stride];
        if (double.IsNaN(value))
        {
            return Reason;
        }

        var input = schema.Fields[field];
        return input.Type != InputType.Category ? $"{Reason}; the row has {CellText.Format(value)}"
            : input.CategoryOf(value) is { } category ? $"{Reason}; the row has {UserText.Quote(category)}"
            : Reason;
    }

    internal override void Validate() =>
        InvalidModelException.ThrowUnless(Inputs.Length == 1, "A check must have one condition.");

    internal override void Evaluate(ReadOnlySpan<double> inputs, Span<double> outputs)
    {
    }
}
