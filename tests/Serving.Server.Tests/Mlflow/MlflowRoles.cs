using Serving.Registry;

namespace Serving.Server.Tests.Mlflow;

/// <summary>The role that each of MLflow's routes should need.</summary>
internal static class MlflowRoles
{
    private static readonly (Role Role, string Verb, string Folder, string Paths)[] Table =
    [
        (Role.Read, "GET", "experiments", "get get-by-name search"),
        (Role.Read, "POST", "experiments", "search"),
        (Role.Contribute, "POST", "experiments", "create update set-experiment-tag delete-experiment-tag"),
        (Role.Admin, "POST", "experiments", "delete restore"),
        (Role.Read, "GET", "", "runs/get metrics/get-history artifacts/list logged-models/{id}"),
        (Role.Read, "POST", "", "runs/search logged-models/search registered-models/get-latest-versions"),
        (Role.Contribute, "POST", "runs", "create update set-tag delete-tag outputs"),
        (Role.Contribute, "POST", "runs", "log-parameter log-metric log-batch log-inputs log-model"),
        (Role.Admin, "POST", "runs", "delete restore"),
        (Role.Contribute, "POST", "", "logged-models logged-models/{id}/params"),
        (Role.Contribute, "PATCH", "logged-models", "{id} {id}/tags"),
        (Role.Contribute, "DELETE", "logged-models", "{id}/tags/{**key}"),
        (Role.Read, "GET", "registered-models", "get search get-latest-versions alias"),
        (Role.Contribute, "POST", "registered-models", "create set-tag"),
        (Role.Admin, "POST", "registered-models", "rename alias"),
        (Role.Read, "GET", "model-versions", "get search get-download-uri"),
        (Role.Contribute, "POST", "model-versions", "create set-tag transition-stage"),
        (Role.Contribute, "PATCH", "", "registered-models/update model-versions/update"),
        (Role.Contribute, "DELETE", "", "registered-models/delete-tag model-versions/delete-tag"),
        (Role.Admin, "DELETE", "", "registered-models/delete registered-models/alias model-versions/delete"),
        (Role.Admin, "DELETE", "logged-models", "{id}"),
    ];

    public static IEnumerable<KeyValuePair<string, Role?>> All =>
    [
        .. Table.SelectMany(row => row.Paths.Split(' '), (row, path) => KeyValuePair.Create(
            $"{row.Verb} /api/2.0/mlflow/{$"{row.Folder}/{path}".TrimStart('/')}", (Role?)row.Role)),
        new($"GET {MlflowClient.Artifacts}", Role.Read),
        new($"GET {MlflowClient.Artifacts}/{{**path}}", Role.Read),
        new($"PUT {MlflowClient.Artifacts}/{{**path}}", Role.Contribute),
        new($"DELETE {MlflowClient.Artifacts}/{{**path}}", Role.Admin),
    ];
}
