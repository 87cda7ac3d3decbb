namespace Serving.Inference.Explanations;

/// <summary>How a model's predictions are explained. Callers see these words.</summary>
/// <param name="Name"><see cref="TreeShap"/>, <see cref="Linear"/> or <see cref="Sampling"/>.</param>
/// <param name="Scale">What the scores and contributions are measured in, such as <c>log-odds</c>.</param>
/// <param name="Background">
/// Where the base value comes from: <see cref="TreeWeights"/>, <see cref="Reference"/> or <see cref="Example"/>.
/// </param>
public sealed record ExplanationMethod(string Name, string Scale, string Background)
{
    public const string TreeShap = "tree_shap";
    public const string Linear = "linear";
    public const string Sampling = "sampling";

    public const string TreeWeights = "tree_weights";
    public const string Reference = "reference";
    public const string Example = "example";

    public bool IsEstimate => Name == Sampling;

    /// <summary>What to tell whoever gets these explanations, if they could mislead.</summary>
    public string? Warning => Background != Example ? null
        : "The model has no reference data, so contributions are measured from its example row, which may be far " +
            "from typical. An input that equals the example's gets 0. Give the version a file of typical rows with " +
            "'serving reference', or import it with --reference.";
}
