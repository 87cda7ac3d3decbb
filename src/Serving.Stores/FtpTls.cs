using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using FluentFTP;

namespace Serving.Stores;

/// <summary>
/// Lets each transfer resume the TLS session of its control connection, which vsftpd and others require. On Linux, .NET
/// keeps sessions by host name, and keeps none for an IP address. So such a server is given a name that is never looked
/// up, and its certificate is still checked against the address.
/// </summary>
internal static class FtpTls
{
    public static void ResumeSessions(AsyncFtpClient client)
    {
        var address = client.Host;
        if (!IPAddress.TryParse(address, out _))
        {
            return;
        }

        var name = $"{Guid.NewGuid():N}.invalid";
        client.ConfigureAuthentication += (_, handshake) => handshake.Options.TargetHost = name;
        client.ValidateCertificate += (_, check) =>
            check.Accept = IsValid(check.Certificate, check.PolicyErrors, address);
    }

    /// <param name="errors">What was found in checking it against the made-up name.</param>
    public static bool IsValid(X509Certificate? certificate, SslPolicyErrors errors, string address) =>
        (errors & ~SslPolicyErrors.RemoteCertificateNameMismatch) == SslPolicyErrors.None
        && certificate is X509Certificate2 whole && whole.MatchesHostname(address);
}
