using System.IO.Enumeration;
using System.Security.Cryptography;
using System.Text;

namespace Serving.Stores;

/// <summary>The keys that an OpenSSH known_hosts file has for one host. Certificate authorities are not read.</summary>
internal sealed class KnownHosts
{
    private readonly List<(string Type, string Key)> trusted = [];
    private readonly HashSet<string> revoked = [];

    public KnownHosts(string file, string host, int port)
    {
        File = file;
        var name = (port == 22 ? host : $"[{host}]:{port}").ToLowerInvariant();
        foreach (var line in System.IO.File.Exists(file) ? System.IO.File.ReadLines(file) : [])
        {
            switch (line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
            {
                case ["@revoked", _, _, var key, ..]:
                    revoked.Add(key);
                    break;
                case [[not ('#' or '@'), ..] hosts, var type, var key, ..] when Matches(hosts, name):
                    trusted.Add((type, key));
                    break;
            }
        }
    }

    public string File { get; }

    public bool HasKeyFor(string algorithm) =>
        trusted.Exists(entry => entry.Type == (algorithm is "rsa-sha2-256" or "rsa-sha2-512" ? "ssh-rsa" : algorithm));

    public bool Trusts(byte[] key) =>
        Convert.ToBase64String(key) is var text && !revoked.Contains(text) && trusted.Exists(each => each.Key == text);

    private static bool Matches(string hosts, string name)
    {
        if (hosts.Split('|') is ["", "1", var salt, var hash])
        {
            var (bytes, text) = (new byte[salt.Length], Encoding.UTF8.GetBytes(name));
            return Convert.TryFromBase64String(salt, bytes, out var length) && hash == Convert.ToBase64String(
                CryptographicOperations.HmacData(HashAlgorithmName.SHA1, bytes[..length], text));
        }

        var matching = hosts.Split(',')
            .Where(pattern => FileSystemName.MatchesSimpleExpression(pattern.TrimStart('!'), name)).ToList();
        return matching.Count > 0 && !matching.Exists(pattern => pattern.StartsWith('!'));
    }
}
