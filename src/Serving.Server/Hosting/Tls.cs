using System.Collections;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Configuration;

namespace Serving.Server.Hosting;

/// <summary>Kestrel's usual settings for a default certificate, which turn on TLS for both ports.</summary>
internal static class Tls
{
    private const string Section = "Kestrel__";
    private const string Certificate = "Certificates:Default:";

    /// <summary>The variables of the section Kestrel, with or without the prefix ASPNETCORE_.</summary>
    public static Dictionary<string, string?> ReadEnvironment()
    {
        var settings = new Dictionary<string, string?>(StringComparer.OrdinalIgnoreCase);
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            var name = ((string)variable.Key).Replace("ASPNETCORE_", "", StringComparison.OrdinalIgnoreCase);
            if (name.StartsWith(Section, StringComparison.OrdinalIgnoreCase) && variable.Value is string and not "")
            {
                settings[name[Section.Length..].Replace("__", ":", StringComparison.Ordinal)] = (string)variable.Value;
            }
        }

        return settings;
    }

    /// <summary>Refuses settings that would leave the ports in the clear, or open others.</summary>
    public static bool IsWanted(IReadOnlyDictionary<string, string?> settings)
    {
        bool Has(string prefix) => settings.Keys.Any(key => key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));

        return settings.Count == 0 || (Has(Certificate) && !Has("Endpoints:"))
            ? settings.Count > 0
            : throw new ServerStartException(
                "Of Kestrel's settings, give Kestrel__Certificates__Default__Path for TLS, and no Endpoints: " +
                "--host, --port and --grpc-port choose those.");
    }

    public static void Load(KestrelServerOptions kestrel, IReadOnlyDictionary<string, string?> settings)
    {
        // Kestrel would look for a relative path beside the program.
        var located = settings.Select(setting => setting.Key.EndsWith("Path", StringComparison.OrdinalIgnoreCase)
            ? KeyValuePair.Create(setting.Key, (string?)Path.GetFullPath(setting.Value!))
            : setting);
        Explain(() => kestrel.Configure(new ConfigurationBuilder().AddInMemoryCollection(located).Build()));
    }

    public static void Secure(ListenOptions listener) => Explain(() => listener.UseHttps());

    private static void Explain(Action use)
    {
        try
        {
            use();
        }
        catch (Exception error) when (error is CryptographicException or IOException or InvalidOperationException
            or UnauthorizedAccessException)
        {
            throw new ServerStartException(
                $"The certificate of Kestrel__Certificates__Default__Path cannot be used. {error.Message} " +
                "Give a .pfx file with its Password, or a PEM file with its KeyPath.",
                error);
        }
    }
}
