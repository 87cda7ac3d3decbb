using Microsoft.AspNetCore.Routing;
using Serving.Inference.Schema;

namespace Serving.Server.Http;

/// <summary>Declares a route's query parameter, both to the OpenAPI document and to the check below.</summary>
internal sealed record QueryParameter(string Name, string Description);

/// <summary>Refuses parameters that a route lacks, since ignoring <c>stge=Staging</c> would score Production.</summary>
internal static class QueryParameters
{
    public static RouteHandlerBuilder WithQuery(this RouteHandlerBuilder route, params QueryParameter[] parameters) =>
        route.WithMetadata([.. parameters]);

    public static RouteGroupBuilder RefuseUnknownQuery(this RouteGroupBuilder group) =>
        group.AddEndpointFilter((invocation, next) =>
        {
            Read(invocation.HttpContext);
            return next(invocation);
        });

    /// <summary>The query, once each parameter is known to be declared and given only once.</summary>
    public static IQueryCollection Read(HttpContext context)
    {
        if (!context.Request.QueryString.HasValue)
        {
            return QueryCollection.Empty;
        }

        var declared = context.GetEndpoint()!.Metadata.GetOrderedMetadata<QueryParameter>();
        foreach (var (name, values) in context.Request.Query)
        {
            if (!declared.Any(parameter => parameter.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
            {
                throw Unknown(name, [.. declared.Select(parameter => parameter.Name)]);
            }

            if (values.Count > 1)
            {
                throw RequestException.Invalid($"The query parameter {UserText.Quote(name)} is given more than once.");
            }
        }

        return context.Request.Query;
    }

    /// <summary>A parameter that is true or false, and false if it is absent.</summary>
    public static bool ReadSwitch(this IQueryCollection query, string name) => (string?)query[name] switch
    {
        null => false,
        var text when bool.TryParse(text, out var isOn) => isOn,
        var text => throw RequestException.Invalid($"{name} is true or false, not {UserText.Quote(text)}."),
    };

    private static RequestException Unknown(string name, string[] known)
    {
        var guess = UserText.Nearest(name, known) is { } nearest ? $" Did you mean '{nearest}'?" : "";
        var takes = known.Length == 0 ? "none" : UserText.List(known);
        return RequestException.Invalid(
            $"There is no query parameter {UserText.Quote(name)}.{guess} This route takes {takes}.");
    }
}
