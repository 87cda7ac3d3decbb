using Npgsql;

namespace Serving.Tests;

/// <summary>The throw-away PostgreSQL server that .ci/with-postgres starts.</summary>
internal static class TestDatabase
{
    private static readonly string Server = Environment.GetEnvironmentVariable("SERVING_TEST_POSTGRES") ?? "";

    /// <summary>It holds the server's socket, and its certificate as server.crt.</summary>
    public static string? Folder => Path.GetDirectoryName(Environment.GetEnvironmentVariable("SERVING_TEST_PG_CTL"));

    /// <summary>The URL of a new, empty schema. Skips the test when there is no server.</summary>
    public static async Task<string> CreateAsync()
    {
        Assert.SkipWhen(Server is "", "Run this through .ci/with-postgres, which starts a PostgreSQL server.");
        var url = $"{Server}?search_path=test_{Guid.NewGuid():N}";
        await ExecuteAsync(url, $"CREATE SCHEMA {url.Split('=')[^1]}");
        return url;
    }

    /// <param name="url">One that <see cref="CreateAsync"/> gave.</param>
    public static async Task<object?> ExecuteAsync(string url, string sql)
    {
        var address = new Uri(url);
        var user = address.UserInfo.Split(':');
        await using var connection = new NpgsqlConnection(
            $"Host={address.Host};Port={address.Port};Username={user[0]};Password={user[1]};" +
            $"Database={address.AbsolutePath[1..]};Search Path={url.Split('=')[^1]};" +
            "Pooling=false;GSS Encryption Mode=Disable");
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }
}
