using System.Text.Json;
using Serving.Inference;
using Serving.Training.Search;

namespace Serving.Lifecycle.Jobs;

/// <summary>Offers of trials and their answers, as the registry keeps them.</summary>
internal static class TrialMessages
{
    public static string WriteOffer(TrialBatch batch, JobInputs inputs) =>
        JsonSerializer.Serialize(new Offer(inputs.Fingerprint, batch));

    /// <exception cref="InvalidInputException">With these inputs the trials would get other values.</exception>
    public static TrialBatch ReadOffer(string text, JobInputs inputs) =>
        JsonSerializer.Deserialize<Offer>(text) is { } offer && offer.Fingerprint == inputs.Fingerprint
            ? offer.Batch
            : throw new InvalidInputException("The job's own worker has other data, or another build of Serving.");

    // As bits, since JSON has no NaN.
    public static string WriteAnswer(double[] values) =>
        JsonSerializer.Serialize(Array.ConvertAll(values, BitConverter.DoubleToInt64Bits));

    public static double[] ReadAnswer(string text) =>
        Array.ConvertAll(JsonSerializer.Deserialize<long[]>(text)!, BitConverter.Int64BitsToDouble);

    private sealed record Offer(string Fingerprint, TrialBatch Batch);
}
