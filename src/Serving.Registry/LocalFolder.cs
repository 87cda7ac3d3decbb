using System.Text.RegularExpressions;
using Serving.Stores;

namespace Serving.Registry;

/// <summary>Keeps an address that was given for a folder from becoming a new folder's name.</summary>
internal static partial class LocalFolder
{
    /// <summary>The path that the text names. No message repeats the text, which may hold a password.</summary>
    /// <param name="role">What the folder is for, as the subject of a sentence.</param>
    public static string PathOf(string text, string role, string advice) => !text.Contains(':') ? text
        : StoreUrl.AsLocalPath(text) is { } path && !IsAddress(path) ? path
        : throw RegistryException.Invalid($"{role} is a folder on this machine, and cannot be an address. {advice}");

    // A folder that already has such a name stays in use.
    private static bool IsAddress(string text) => HostAndPort().IsMatch(text) && !Directory.Exists(text);

    [GeneratedRegex(@"^([^/]*@)?([\w.-]{2,}|\[[0-9A-Fa-f:.]+\]):[0-9]{2,5}(/|\z)")]
    private static partial Regex HostAndPort();
}
