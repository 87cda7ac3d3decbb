using Serving.Inference.Schema;

namespace Serving.Inference.Compatibility;

/// <summary>What a model's callers depend on: what they send and what they get.</summary>
public sealed record Signature(InputSchema Schema, ModelOutput Output)
{
    public Signature(InputSchema schema, ModelOutputs outputs)
        : this(schema, outputs[0]) => FurtherOutputs = [.. outputs.Skip(1)];

    public ModelOutputs Outputs => new(FurtherOutputs.Prepend(Output));

    private ModelOutput[] FurtherOutputs { get; } = [];

    public static Signature Of(Model model) => new(model.Schema, model.Outputs);

    /// <summary>What changes for callers when <paramref name="next"/> answers instead, the breaks first.</summary>
    public IReadOnlyList<SignatureChange> ChangesTo(Signature next) =>
    [
        .. InputChanges.Between(Schema, next.Schema)
            .Concat(OutputChanges.Between(Outputs, next.Outputs))
            .OrderByDescending(change => change.Breaking),
    ];
}

/// <param name="Breaking">Whether a request that works today would fail, or would silently mean something else.</param>
/// <param name="Message">A sentence in which "it" is the new model.</param>
public sealed record SignatureChange(bool Breaking, string Message)
{
    internal static SignatureChange Break(string message) => new(true, message);

    internal static SignatureChange Note(string message) => new(false, message);
}
