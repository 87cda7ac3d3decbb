namespace Serving.Tests;

/// <summary>The servers that <c>.ci/with-stores</c> starts.</summary>
internal static class StoreServers
{
    /// <summary>The URL of an empty folder on a server, such as S3's. Skips the test if there is no server.</summary>
    /// <param name="options">By default, a time-out that a busy machine will not reach.</param>
    public static string NewFolder(string server, string options = "timeout=120")
    {
        var variable = $"SERVING_TEST_{server}";
        var url = Environment.GetEnvironmentVariable(variable) ?? "";
        var isRequired = Environment.GetEnvironmentVariable("SERVING_REQUIRE_STORES") is [_, ..];
        Assert.False(url == "" && isRequired, $"{variable} is not set.");
        Assert.SkipWhen(url == "", "Run the tests through .ci/with-stores to run this.");
        return $"{Within(url, Guid.NewGuid().ToString("N"))}{(url.Contains('?') ? '&' : '?')}{options}";
    }

    public static string Within(string url, string path) =>
        url.Insert(url.IndexOf('?') is >= 0 and var query ? query : url.Length, $"/{path}");
}
