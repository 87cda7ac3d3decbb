using Serving.Inference;
using Serving.Inference.Scoring;
using Serving.Registry;

namespace Serving.Lifecycle.Versions;

/// <summary>A version that is compiled, warm and ready to score.</summary>
/// <param name="Version">The registry's record as it was at loading: its stage may have changed since.</param>
public sealed record LoadedVersion(ModelVersion Version, Scorer Scorer, TimeSpan LoadTime)
{
    public Model Model => Scorer.Model;
}

/// <summary>A promotion or rollback that has been committed.</summary>
/// <param name="Loaded">The version, if its new stage is one that serves and it can be served.</param>
public sealed record Promotion(StageMove Move, LoadedVersion? Loaded);
