using System.Text.Json;
using Serving.Registry;

namespace Serving.Lifecycle.Jobs;

/// <summary>What a job is to do, as the registry keeps it.</summary>
/// <param name="Recipe">The recipe's YAML.</param>
/// <param name="Data">The name of the upload, or else a path within the data folder.</param>
public sealed record JobPlan(string Recipe, string Data, bool Gate)
{
    public static JobPlan Of(Job job) => JsonSerializer.Deserialize<JobPlan>(job.Request.Plan)!;

    internal string ToJson() => JsonSerializer.Serialize(this);
}
