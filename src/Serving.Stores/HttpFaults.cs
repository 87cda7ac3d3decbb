namespace Serving.Stores;

internal static class HttpFaults
{
    public static Fault Of(int status) => status switch
    {
        404 => Fault.Missing,
        429 => Fault.Throttled,
        408 or (>= 500 and not 501) => Fault.Passing,
        _ => Fault.Lasting,
    };
}
