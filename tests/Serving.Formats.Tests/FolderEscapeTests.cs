using System.IO.Compression;
using System.Text;
using Serving.Inference;
using Serving.Inference.Files;

namespace Serving.Formats.Tests;

public sealed class FolderEscapeTests : IDisposable
{
    private const string Manifest = "flavors:\n  lightgbm:\n    data: ";

    private readonly TemporaryFolder root = new();

    public FolderEscapeTests()
    {
        Directory.CreateDirectory(root.PathOf("model/data"));
        Directory.CreateDirectory(root.PathOf("private"));
        root.Write("model/MLmodel", $"{Manifest}model.lgb");
        root.Write("model/model.lgb", new LightGbmSample().Text);
        root.Write("private/model.lgb", new LightGbmSample().Text);
    }

    public void Dispose() => root.Dispose();

    [Theory]
    [InlineData("notes", "../private/model.lgb")]
    [InlineData("data/more", "../../private")]
    [InlineData("data/loop", "..")]
    [InlineData("dangling", "absent")]
    public void ALinkInAFolderIsRefusedByName(string name, string target)
    {
        File.CreateSymbolicLink(root.PathOf($"model/{name}"), target);

        var refusal = Assert.Throws<InvalidModelException>(() => ModelImporter.Zip(root.PathOf("model")));

        Assert.StartsWith($"'{name}' is a link", refusal.Message);
    }

    [Fact]
    public void TheFolderMayItselfBeALinkAndHiddenLinksAreLeftOut()
    {
        var plain = ModelImporter.Zip(root.PathOf("model"));
        Directory.CreateSymbolicLink(root.PathOf("latest"), "model");
        Directory.CreateSymbolicLink(root.PathOf("model/.venv"), "../private");

        Assert.Equal(plain, ModelImporter.Zip(root.PathOf("latest")));
        Assert.Equal(plain, ModelImporter.Zip(root.PathOf("latest/")));
    }

    [Theory]
    [InlineData("../private/model.lgb")]
    [InlineData("data/../../private/model.lgb")]
    [InlineData(@"..\private\model.lgb")]
    public void AnEntryThatLeavesItsZipIsNeverRead(string path)
    {
        var zip = Zip(("MLmodel", Manifest + path), (path, new LightGbmSample().Text));

        Assert.Contains("lacks its file", RefusalOf(zip));
    }

    [Fact]
    public void AModelCannotNameAFileOfTheMachine()
    {
        var zip = Zip(("MLmodel", Manifest + root.PathOf("private/model.lgb")));

        Assert.Contains("lacks its file", RefusalOf(zip));
    }

    private static string RefusalOf(byte[] zip) =>
        Assert.Throws<InvalidModelException>(() => ModelImporter.Import(zip)).Message;

    private static byte[] Zip(params (string Path, string Text)[] files) => FolderZip.Pack(
        files.Select(file => (file.Path, (Action<Stream>)(entry => entry.Write(Encoding.UTF8.GetBytes(file.Text))))),
        CompressionLevel.NoCompression);
}
