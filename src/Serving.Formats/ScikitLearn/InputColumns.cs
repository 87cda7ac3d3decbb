using Serving.Formats.ScikitLearn.Boosters;
using Serving.Inference;

namespace Serving.Formats.ScikitLearn;

/// <summary>The columns that a model was fitted on, which its first estimator knows.</summary>
internal sealed record InputColumns(string[] Names, bool IsPositional)
{
    // The attributes in which an estimator keeps those to which it passes its input as it is.
    private static readonly string[] Members = ["best_estimator_", "regressor_", "estimator_", "estimator"];
    private static readonly string[] NamedMembers = ["steps", "transformer_list"];

    public bool UnderscoresMatchSpaces { get; init; }

    /// <summary>Null if no estimator says, as none does that is unfitted or unknown.</summary>
    public static InputColumns? Of(Estimator estimator, ImportContext context)
    {
        if (SavedBooster.InputsOf(estimator, context) is { } schema)
        {
            return new([.. schema.Fields.Select(field => field.Name)], schema.IsPositional)
            {
                UnderscoresMatchSpaces = schema.UnderscoresMatchSpaces,
            };
        }

        if (CatBoostEstimator.InputsOf(estimator) is { } features)
        {
            return features;
        }

        if (estimator.Has("feature_names_in_"))
        {
            return new([.. estimator.Items("feature_names_in_").Select(name => $"{name}")], IsPositional: false);
        }

        if (!estimator.Has("n_features_in_"))
        {
            return MembersOf(estimator).Select(member => Of(member, context)).FirstOrDefault(found => found != null);
        }

        var count = estimator.Integer("n_features_in_");
        Limits.Columns.RequireOfModel(count);
        return new([.. Enumerable.Range(0, count).Select(index => $"x{index}")], IsPositional: true);
    }

    // Only a pipeline's first real step sees the raw columns.
    private static IEnumerable<Estimator> MembersOf(Estimator estimator) =>
    [
        .. NamedMembers.Where(estimator.Has).SelectMany(estimator.NamedChildren).Select(step => step.Member)
            .Where(member => member.Saved is not (null or string)).Take(1),
        .. estimator.Has("estimators_") ? estimator.Children("estimators_").Take(1) : [],
        .. Members.Where(estimator.Has).Take(1).Select(estimator.Child),
    ];
}
