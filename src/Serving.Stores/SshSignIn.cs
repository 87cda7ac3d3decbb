using Renci.SshNet;
using Renci.SshNet.Common;

namespace Serving.Stores;

/// <summary>Connects to an SFTP server, and offers it credentials only once its key is found in known_hosts.</summary>
internal static class SshSignIn
{
    private static readonly string[] UsualKeys = ["id_ed25519", "id_ecdsa", "id_rsa"];

    public static async Task<SftpClient> RunAsync(StoreUrl url, CancellationToken cancellation)
    {
        var (host, port, user) = (url.Host.Trim('[', ']'), url.Port ?? 22, url.User ?? Environment.UserName);
        var known = new KnownHosts(url.Option("known_hosts") ?? InSshFolder("known_hosts"), host, port);
        var connection = new ConnectionInfo(host, port, user, [.. Methods(url, user)]) { Timeout = url.Timeout * 2 };

        // A server has a key of each type, and shows the one that we ask for first.
        foreach (var algorithm in connection.HostKeyAlgorithms.Keys.Where(name => !known.HasKeyFor(name)).ToList())
        {
            connection.HostKeyAlgorithms.Remove(algorithm);
        }

        if (connection.HostKeyAlgorithms.Count == 0)
        {
            throw new StoreException(
                Fault.Lasting,
                $"{known.File} has no key for this host. Add it with ssh-keyscan, and check its fingerprint");
        }

        var client = new SftpClient(connection) { OperationTimeout = TimeSpan.FromHours(1) };
        string? stranger = null;
        client.HostKeyReceived += (_, key) =>
        {
            key.CanTrust = known.Trusts(key.HostKey);
            stranger = key.CanTrust ? null : key.FingerPrintSHA256;
        };
        try
        {
            await client.ConnectAsync(cancellation);
            return client;
        }
        catch
        {
            client.Dispose();
            if (stranger is null)
            {
                throw;
            }

            throw new StoreException(
                Fault.Lasting,
                $"the host's key, SHA256:{stranger}, is not the one that {known.File} trusts. Ask whoever runs the " +
                "server whether it has changed");
        }
    }

    private static string InSshFolder(string name) =>
        Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".ssh", name);

    // Servers that sign in through PAM often offer only this. Their first hidden prompt is for the password.
    private static KeyboardInteractiveAuthenticationMethod Interactive(string user, string password)
    {
        var method = new KeyboardInteractiveAuthenticationMethod(user);
        var hasAnswered = false;
        method.AuthenticationPrompt += (_, questions) =>
        {
            foreach (var prompt in questions.Prompts)
            {
                prompt.Response = !prompt.IsEchoed && !hasAnswered ? password : throw new StoreException(
                    Fault.Lasting,
                    $"the server asks '{prompt.Request.Trim()}', and only one password can be given. Sign in with a " +
                    "private key, by the option key=FILE");
                hasAnswered = true;
            }
        };
        return method;
    }

    // With a key, the password is its passphrase, which must not be sent to the server.
    private static IEnumerable<AuthenticationMethod> Methods(StoreUrl url, string user)
    {
        var password = url.Password ?? StoreUrl.Variable("SERVING_SFTP_PASSWORD");
        if (url.Option("key") is null && password is not null)
        {
            return [new PasswordAuthenticationMethod(user, password), Interactive(user, password)];
        }

        var file = url.Option("key") ?? UsualKeys.Select(InSshFolder).FirstOrDefault(File.Exists)
            ?? throw new StoreException(Fault.Lasting, "give a password, or a private key with the option key=FILE");
        try
        {
            return [new PrivateKeyAuthenticationMethod(user, new PrivateKeyFile(file, password))];
        }
        catch (Exception error) when (error is SshException or IOException or UnauthorizedAccessException)
        {
            throw new StoreException(Fault.Lasting, $"the private key {file} cannot be used: {error.Message}");
        }
    }
}
