using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Grpc.Net.Client;
using Serving.Registry;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class TlsTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly X509Certificate2 certificate = MakeCertificate();

    public void Dispose()
    {
        certificate.Dispose();
        folder.Dispose();
    }

    [Theory]
    [InlineData("pem")]
    [InlineData("pfx")]
    public async Task BothPortsSpeakOnlyTlsWithKestrelsDefaultCertificate(string form)
    {
        await File.WriteAllBytesAsync(folder.PathOf("a.pfx"), certificate.Export(X509ContentType.Pfx, "secret"));
        var key = folder.Write("a.key", certificate.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());
        folder.Write("a.pem", certificate.ExportCertificatePem());
        var settings = new Dictionary<string, string?>
        {
            ["Certificates:Default:Path"] = folder.PathOf($"a.{form}"),
            [$"Certificates:Default:{(form == "pem" ? "KeyPath" : "Password")}"] = form == "pem" ? key : "secret",
        };
        await using var host = await CreateAsync(Stage.Production);
        await host.StartAsync(host.Options with { Kestrel = settings });
        using var http = new HttpClient(Trusting()) { BaseAddress = host.Server.HttpAddress };
        using var channel = GrpcChannel.ForAddress(
            host.Server.GrpcAddress, new() { HttpHandler = Trusting(), DisposeHttpClient = true });

        using var reply = await http.PostAsync("/v1/models/price/predict", new StringContent("""{"size":7}"""));

        Assert.Equal(("https", "https"), (host.Server.HttpAddress.Scheme, host.Server.GrpcAddress.Scheme));
        Assert.Contains("\"prediction\":7", await reply.Content.ReadAsStringAsync());
        Assert.Equal([7], (await new V1.Scoring.ScoringClient(channel).ScoreAsync(PriceRequest(7))).Values);
        await Assert.ThrowsAsync<HttpRequestException>(
            () => http.GetAsync($"http://{host.Server.HttpAddress.Authority}/health/live"));
    }

    [Theory]
    [InlineData("Certificates:Default:Path", "cannot be used")]
    [InlineData("Certificate:Default:Path", "give Kestrel__Certificates__Default__Path")]
    [InlineData("Endpoints:Https:Url", "no Endpoints")]
    public async Task SettingsThatWouldNotSecureThePortsStopTheStart(string key, string cause)
    {
        await using var host = await CreateAsync();
        var settings = new Dictionary<string, string?> { [key] = folder.Write("a.pfx", "not a certificate") };

        var error = await Assert.ThrowsAsync<ServerStartException>(
            () => host.StartAsync(host.Options with { Kestrel = settings }));

        Assert.Contains(cause, error.Message);
    }

    private SocketsHttpHandler Trusting()
    {
        var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.CertificateChainPolicy = new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { certificate },
            RevocationMode = X509RevocationMode.NoCheck,
        };
        return handler;
    }

    private static X509Certificate2 MakeCertificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }
}
