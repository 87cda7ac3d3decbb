using Serving.Cli.Hosting;

namespace Serving.Cli.Tests.Hosting;

public sealed class AddressTests
{
    [Theory]
    [InlineData("http://127.0.0.1:1", "http://127.0.0.1:1", "grpcurl -plaintext")]
    [InlineData("https://0.0.0.0:1", "https://localhost:1", "grpcurl")]
    public void PrintedCommandsUseTlsWhenTheServerDoes(string bound, string url, string grpcurl) =>
        Assert.Equal((url, grpcurl), (Addresses.ReachableUrl(new Uri(bound)), Addresses.Grpcurl(new Uri(bound))));
}
