using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Serving.Stores;

namespace Serving.Registry.Tests.Stores;

public sealed class FtpTlsTests
{
    [Theory]
    [InlineData("127.0.0.1", SslPolicyErrors.None, true)]
    [InlineData("127.0.0.2", SslPolicyErrors.None, false)]
    [InlineData("127.0.0.1", SslPolicyErrors.RemoteCertificateChainErrors, false)]
    public void ACertificateMustBeTrustedAndNameTheAddress(string address, SslPolicyErrors chain, bool isValid)
    {
        using var key = ECDsa.Create();
        var request = new CertificateRequest("CN=files", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow, DateTimeOffset.UtcNow.AddDays(1));

        Assert.Equal(
            isValid, FtpTls.IsValid(certificate, chain | SslPolicyErrors.RemoteCertificateNameMismatch, address));
    }
}
