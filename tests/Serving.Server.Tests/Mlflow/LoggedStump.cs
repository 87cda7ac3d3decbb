using System.Text.Json;

namespace Serving.Server.Tests.Mlflow;

/// <summary>The files that MLflow logs for an XGBoost model, here of one split on the first input.</summary>
internal static class LoggedStump
{
    public const string Manifest = "flavors:\n  xgboost:\n    data: model.json\n";

    private static readonly int[] XGBoostVersion = [2, 1, 0];

    /// <summary>Predicts the value where the first input is under 1, and twice that otherwise.</summary>
    public static string Model(int value, params string[] inputs)
    {
        int[] left = [1, -1, -1], right = [2, -1, -1], zeros = [0, 0, 0], conditions = [1, value, 2 * value];
        var tree = new
        {
            id = 0,
            left_children = left,
            right_children = right,
            split_indices = zeros,
            split_conditions = conditions,
            default_left = zeros,
            tree_param = new { num_nodes = "3" },
        };
        object[] trees = [tree];
        var forest = new { gbtree_model_param = new { num_trees = "1" }, tree_info = zeros[..1], trees };
        var learner = new
        {
            feature_names = inputs,
            gradient_booster = new { name = "gbtree", model = forest },
            learner_model_param = new { base_score = "0", num_class = "0", num_feature = $"{inputs.Length}" },
            objective = new { name = "reg:squarederror" },
        };
        return JsonSerializer.Serialize(new { learner, version = XGBoostVersion });
    }
}
