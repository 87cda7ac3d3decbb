using System.Text.RegularExpressions;

namespace Serving.Registry;

/// <summary>The rules for names. An accepted name needs no escaping in a URL, a model URI or a shell.</summary>
public static partial class Names
{
    public static void CheckModel(string name) => Check(name, "a model");

    public static void CheckAlias(string alias)
    {
        if (!AliasPattern().IsMatch(alias))
        {
            throw RegistryException.Invalid(
                $"{Wording.Quote(alias)} cannot name an alias. Use 1 to 255 letters (a-z, A-Z), digits, '_' and '-'.");
        }

        if (ReservedAliasPattern().IsMatch(alias))
        {
            throw RegistryException.Invalid(
                $"'{alias}' cannot name an alias: 'latest' and names like 'v3' are reserved, as in MLflow.");
        }
    }

    internal static void CheckToken(string name) => Check(name, "a token");

    /// <summary>The key of a parameter, metric or tag. Looser than MLflow's rule, as keys may name columns.</summary>
    internal static void CheckKey(string key)
    {
        if (key.Length is 0 or > 250 || key.Any(char.IsControl))
        {
            throw RegistryException.Invalid(
                $"{Wording.Quote(key)} cannot be a key. Use 1 to 250 characters, and no control characters.");
        }
    }

    private static void Check(string name, string what)
    {
        if (!NamePattern().IsMatch(name))
        {
            throw RegistryException.Invalid(
                $"{Wording.Quote(name)} cannot name {what}. Use 1 to 128 letters (a-z, A-Z), digits, '.', '_' " +
                "and '-', starting with a letter or a digit.");
        }
    }

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9._-]{0,127}\z")]
    private static partial Regex NamePattern();

    [GeneratedRegex(@"\A[A-Za-z0-9_-]{1,255}\z")]
    private static partial Regex AliasPattern();

    [GeneratedRegex(@"\A(latest|v[0-9]+)\z", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ReservedAliasPattern();
}
