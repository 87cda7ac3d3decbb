using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Access;

namespace Serving.Server.Mlflow;

/// <summary>Maps routes by their verb and role. A handler with no result answers an empty object.</summary>
internal sealed class MlflowRoutes(IEndpointRouteBuilder routes, string folder)
{
    /// <summary>Whatever its verb, such a route changes nothing.</summary>
    public void Read(string verbs, string path, Func<MlflowCall, Task<object>> handle) =>
        Map(verbs, path, Role.Read, handle);

    public void Map(string verbs, string path, Role role, Func<MlflowCall, Task> handle) =>
        Map(verbs, path, role, async call =>
        {
            await handle(call);
            return MlflowJson.Empty;
        });

    public void Map(string verbs, string path, Role role, Func<MlflowCall, Task<object>> handle)
    {
        async Task AnswerAsync(HttpContext context) => await MlflowJson.WriteAsync(
            context.Response, await handle(new MlflowCall(context, await MlflowArguments.ReadAsync(context))));
        var pattern = $"{MlflowApi.Prefix}/{folder}/{path}".TrimEnd('/');
        routes.MapMethods(pattern, verbs.Split(' '), (RequestDelegate)AnswerAsync).RequireRole(role);
    }
}
