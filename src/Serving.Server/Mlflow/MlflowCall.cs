using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Http;

namespace Serving.Server.Mlflow;

/// <summary>One request to MLflow's REST API, from a caller who has the route's role.</summary>
internal sealed class MlflowCall(HttpContext context, MlflowArguments arguments)
{
    public MlflowArguments Arguments => arguments;

    public ModelRegistry Registry => Service<ModelRegistry>();

    public Caller Caller => context.Features.Get<Caller>()!;

    public CancellationToken Cancellation => context.RequestAborted;

    public T Service<T>()
        where T : notnull => context.Service<T>();

    public string FromPath(string name) => context.RouteText(name)!;
}
