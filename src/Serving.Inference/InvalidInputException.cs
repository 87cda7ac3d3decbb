namespace Serving.Inference;

/// <summary>Data or settings that cannot be used as given. The message is written for users.</summary>
public sealed class InvalidInputException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether the fault is that a needed column, or any row, is absent.</summary>
    public bool LacksData { get; init; }

    public static InvalidInputException NoRows() =>
        new("The request has no rows. Send at least one.") { LacksData = true };
}
