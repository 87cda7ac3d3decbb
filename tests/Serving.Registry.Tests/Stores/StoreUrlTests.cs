using Serving.Stores;

namespace Serving.Registry.Tests.Stores;

public sealed class StoreUrlTests
{
    [Theory]
    [InlineData("S3://bucket", "s3://bucket/", null)]
    [InlineData("s3://key:a%2Fb+c@bucket/a%20b/?region=eu-west-1", "s3://bucket/a b", "a/b+c")]
    [InlineData("ftp://me@work:p@s:s#@[::1]:2121/~/#1", "ftp://[::1]:2121/~/#1", "p@s:s#")]
    [InlineData("webhdfs://node:9870/a?delegation=token", "webhdfs://node:9870/a", null)]
    public void AUrlIsShownWithoutItsSecrets(string text, string shown, string? password)
    {
        var url = StoreUrl.Parse(text);
        Assert.Equal((shown, password), (url.ToString(), url.Password));
    }

    [Theory]
    [InlineData("https://account/a?sig=hunter2", "none of s3://")]
    [InlineData("ftp://me:123/hunter2@host/a", "%2F")]
    [InlineData("ftp://me:a@b/hunter2@host/a", "%2F")]
    [InlineData("ftp://me:1?hunter2@host/a", "%3F")]
    [InlineData("ftp://me:hunter2", "USER:PASSWORD@HOST")]
    [InlineData("ftp://me:hunter2@host:99999/a", "port")]
    [InlineData("ftp://me:hunter2@host/a%0D%0Ab", "control character")]
    [InlineData("sftp://me:hunter2@host/a/../b", "'..'")]
    [InlineData("az://container/a?sig=hunter2", "takes endpoint, timeout, cache_mb")]
    [InlineData("s3://host:9000/bucket", "endpoint")]
    [InlineData("s3://bucket?endpoint=host:9000", "endpoint such as")]
    [InlineData("s3://bucket?timeout=0", "timeout")]
    [InlineData("s3:/key:hunter2@bucket/a", "does not go on from s3://")]
    [InlineData("webhdfs://node/a?standby=http://other", "standby=HOST:PORT")]
    [InlineData("file://folder/a", "three slashes")]
    public void AMistakeIsNamedWithoutRepeatingTheUrl(string text, string cause)
    {
        var error = Assert.Throws<RegistryException>(() => ArtifactStore.Open(text, "home"));
        Assert.Contains(cause, error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }

    [Fact]
    public void AMessageLosesTheSecretsOfEveryUrlInIt() => Assert.Equal(
        "'ftp://***@host/a', https://host/b?*** and models:/m@champion?",
        StoreUrl.Redact("'ftp://me:a/b@c@host/a', https://host/b?sv=1&sig=x and models:/m@champion?"));

    [Theory]
    [InlineData("other,Files.Example", 22, true)]
    [InlineData("files.example", 2222, false)]
    [InlineData("[files.example]:2222", 2222, true)]
    [InlineData("*.exampl?", 22, true)]
    [InlineData("*.example,!files.*", 22, false)]
    [InlineData("#other,files.example", 22, false)]
    [InlineData("@cert-authority files.example", 22, false)]
    [InlineData("|1|LjxFNMlqBWUv4xsvJosse//TLjs=|odeM6ByA1lH+CWFvsurHzd5HFlo=", 22, true)]
    [InlineData("|1|LjxFNMlqBWUv4xsvJosse//TLjs=|odeM6ByA1lH+CWFvsurHzd5HFlo=", 2222, false)]
    public void KnownHostsIsReadAsOpenSshReadsIt(string hosts, int port, bool isTrusted)
    {
        using var folder = new TemporaryFolder();
        var known = new KnownHosts(folder.Write("known_hosts", $"{hosts} ssh-rsa AQID comment"), "files.example", port);
        Assert.Equal((isTrusted, isTrusted), (known.Trusts([1, 2, 3]), known.HasKeyFor("rsa-sha2-512")));
    }
}
