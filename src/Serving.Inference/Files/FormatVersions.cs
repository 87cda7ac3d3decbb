using Serving.Inference.Drift;
using Serving.Inference.Steps;

namespace Serving.Inference.Files;

/// <summary>
/// A model is written in the oldest format that can hold it, so that replicas can be upgraded one at a time.
/// Whatever an older reader would skip or misread must raise the version here.
/// </summary>
internal static class FormatVersions
{
    public const uint First = 1;
    public const uint Newest = 2;

    public static uint NeededBy(Model model) =>
        model.Outputs.AreSeveral || model.Output.Score is not null || model.Steps.Any(IsFromSecond)
        || model.Schema.Fields.Any(field => field.Hashes is not null) ? 2 : First;

    public static uint NeededBy(Reference reference) =>
        reference.Inputs.Any(input => input is CategoryDistribution { Hashes: not null }) ? 2 : First;

    private static bool IsFromSecond(ModelStep step) =>
        step is ExpressionStep { Operation: Operation.NormalQuantile } or HashLookupStep;
}
