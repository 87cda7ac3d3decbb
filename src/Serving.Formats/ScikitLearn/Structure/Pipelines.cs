namespace Serving.Formats.ScikitLearn.Structure;

/// <summary>The estimators that only pass their input on to others.</summary>
internal static class Pipelines
{
    public static Table Transform(Conversion conversion, Estimator pipeline, Table table) =>
        Through(conversion, StepsOf(pipeline), table);

    public static Table Invert(Conversion conversion, Estimator pipeline, Table table) =>
        Enumerable.Reverse(StepsOf(pipeline)).Aggregate(table, (values, step) => conversion.Invert(step, values));

    public static Prediction[] Predict(Conversion conversion, Estimator pipeline, Table table)
    {
        var steps = StepsOf(pipeline);
        return conversion.Predict(steps[^1], Through(conversion, steps[..^1], table));
    }

    public static Table TransformBest(Conversion conversion, Estimator search, Table table) =>
        conversion.Transform(BestOf(search), table);

    public static Prediction[] PredictBest(Conversion conversion, Estimator search, Table table) =>
        conversion.Predict(BestOf(search), table);

    public static Table TransformFrozen(Conversion conversion, Estimator frozen, Table table) =>
        conversion.Transform(frozen.Child("estimator"), table);

    public static Prediction[] PredictFrozen(Conversion conversion, Estimator frozen, Table table) =>
        conversion.Predict(frozen.Child("estimator"), table);

    public static Prediction[] TransformedTarget(Conversion conversion, Estimator model, Table table)
    {
        var targets = new Table(conversion.Predict(model.Child("regressor_"), table).Select(target => target.Value));
        var restored = conversion.Invert(model.Child("transformer_"), targets);
        return [.. restored.Features.Select(value => new Prediction(value))];
    }

    private static Table Through(Conversion conversion, Estimator[] steps, Table table) =>
        steps.Aggregate(table, (values, step) => conversion.Transform(step, values));

    private static Estimator[] StepsOf(Estimator pipeline) =>
        [.. pipeline.NamedChildren("steps").Select(step => step.Member).Where(step => !IsSampler(step))];

    // imbalanced-learn's samplers act only in fitting.
    private static bool IsSampler(Estimator step) => step.Package == "imblearn"
        && (step.Has("sampling_strategy") || step.Class == "FunctionSampler") && !step.Has("estimators_");

    private static Estimator BestOf(Estimator search) => search["refit"] is false
        ? throw search.Unsupported("refit=False, which keeps no model", "Search with refit=True.")
        : search.Child("best_estimator_");
}
