using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Lifecycle.Training;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Tables;
using Serving.Training;
using Serving.Training.Comparing;

namespace Serving.Lifecycle.Jobs;

/// <summary>Decides whether a new model may replace the one in Production. In any doubt, it may not.</summary>
internal sealed class Gate(ModelRegistry registry, TableOptions reading, TrainingOptions options, TrainingData data)
{
    private const int FewestRows = 50;

    /// <summary>Gives the result its stage. A verdict holds only against the version that it was about.</summary>
    public static JobResult Settle(JobResult result, int? production) => result.Gate switch
    {
        null => result,
        { Promoted: false } => result with { Stage = Stage.Staging },
        var passed when passed.CurrentVersion == production => result with { Stage = Stage.Production },
        var overtaken => result with
        {
            Stage = Stage.Staging,
            Gate = overtaken with { Promoted = false, Reason = $"{overtaken.Reason} But Production has changed." },
        },
    };

    public async Task<GateVerdict> JudgeAsync(string model, TrainingResult trained)
    {
        var registered = await registry.Models.FindAsync(model);
        if (registered?.Find(VersionSelector.Production) is not { } current)
        {
            return new(false, "There is no version in Production to compare with. Promote the first one yourself.");
        }

        return await JudgeAsync(current, trained) with { CurrentVersion = current.Number };
    }

    private async Task<GateVerdict> JudgeAsync(ModelVersion current, TrainingResult trained)
    {
        try
        {
            if (await StoredTraining.FindAsync(registry, current.RunId, CancellationToken.None) is not { } stored)
            {
                return new(
                    false,
                    $"The data that version {current.Number} was trained on is unknown, so any row may be in it.");
            }

            var known = new TrainingData(stored.Recipe, await stored.ReadDataAsync(CancellationToken.None), []).Table;
            var model = (await new VersionManager(registry).LoadAsync(current)).Model;
            var incumbent = new Incumbent(model, known, [.. data.Files.Select(file => ReadFor(model, file))]);
            return Judge(Comparison.Of(trained, options, [data.Table, .. data.OutOfTime], incumbent), current.Number);
        }
        catch (Exception error) when (
            error is InvalidInputException or VersionLoadException or RegistryException && !Outages.Caused(error))
        {
            return new(false, $"It cannot be compared with version {current.Number}. {error.Message}");
        }
    }

    // The same rows, but with the columns that the current model needs, of the types that it knows.
    private Table ReadFor(Model model, DataContent file) => TableFile.Read(file.Bytes.OpenRead(), reading with
    {
        Target = options.Target,
        Include = [.. model.Schema.Fields.Select(field => field.Name)],
        Exclude = [],
        Categorical =
            [.. model.Schema.Fields.Where(field => field.Type == InputType.Category).Select(field => field.Name)],
    });

    private static GateVerdict Judge(Comparison comparison, int current)
    {
        var refusal = new GateVerdict(false, "") { Metric = comparison.Metric, Rows = comparison.Rows };
        var rows = $"{UserText.Count(comparison.Rows, "row")} that neither was trained on";
        if (comparison.Rows < FewestRows)
        {
            return refusal with
            {
                Reason = $"Too few rows remain to compare it with version {current}: {rows}, of {comparison.HeldOut} " +
                    $"held out. The gate needs {FewestRows}. Add new rows, or hold out more as test rows.",
            };
        }

        if (!double.IsFinite(comparison.NewValue) || !double.IsFinite(comparison.CurrentValue))
        {
            return refusal with { Reason = $"The metric {comparison.Metric} is undefined on the {rows}." };
        }

        return refusal with
        {
            Promoted = comparison.NewIsBetter,
            Reason = $"It {(comparison.NewIsBetter ? "beats" : "does not beat")} version {current} by " +
                $"{comparison.Metric} on the {rows}.",
            NewValue = comparison.NewValue,
            CurrentValue = comparison.CurrentValue,
        };
    }
}
