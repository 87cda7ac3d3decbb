using System.Xml.Linq;

namespace Serving.Cli.Tests.Repository;

public sealed class LayoutTests
{
    // The arrows of docs/architecture.md. A project may use whatever they reach.
    private static readonly Dictionary<string, string[]> Arrows = new()
    {
        ["Serving.Inference"] = [],
        ["Serving.Tables"] = ["Serving.Inference"],
        ["Serving.Formats"] = ["Serving.Inference"],
        ["Serving.Native"] = ["Serving.Formats", "Serving.Tables"],
        ["Serving.Training"] = ["Serving.Tables"],
        ["Serving.Stores"] = [],
        ["Serving.Registry"] = ["Serving.Stores"],
        ["Serving.Lifecycle"] = ["Serving.Formats", "Serving.Training", "Serving.Registry"],
        ["Serving.Server"] = ["Serving.Lifecycle"],
        ["Serving.Cli"] = ["Serving.Server"],
    };

    public static TheoryData<string> Projects =>
    [
        .. Directory.GetDirectories(RepositoryFiles.PathOf("src"), "Serving.*")
            .Select(folder => Path.GetFileName(folder)),
    ];

    [Theory]
    [MemberData(nameof(Projects))]
    public void AProjectUsesOnlyWhatItsArrowsReach(string project)
    {
        var used = References(project, "ProjectReference").Select(path => Path.GetFileNameWithoutExtension(path));
        Assert.Subset(Reachable(project).ToHashSet(), used.ToHashSet());
    }

    [Fact]
    public void InferenceNeedsNothingButProtobuf() =>
        Assert.Equal(["Google.Protobuf", "Grpc.Tools"], References("Serving.Inference", "PackageReference"));

    [Theory]
    [MemberData(nameof(Projects))]
    public void OnlyTheEnginesAndTheCInterfaceMayBeUnsafe(string project) => Assert.Equal(
        project is "Serving.Inference" or "Serving.Native",
        ProjectFile(project).Descendants("AllowUnsafeBlocks").Any());

    /// <summary>dotnet format does not enforce max_line_length.</summary>
    [Fact]
    public void NoLineIsLongerThan120Columns()
    {
        var generated = new[] { "bin", "obj", "Migrations" };
        var files = Directory.GetFiles(RepositoryFiles.Root, "*.cs", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(RepositoryFiles.Root, file))
            .Where(file => !file.Split(Path.DirectorySeparatorChar).Intersect(generated).Any())
            .ToList();

        Assert.NotEmpty(files);
        Assert.All(files, file => Assert.DoesNotContain(
            File.ReadLines(RepositoryFiles.PathOf(file)), line => line.Length > 120));
    }

    private static IEnumerable<string> Reachable(string project) =>
        Arrows[project].SelectMany(next => Reachable(next).Append(next));

    private static XDocument ProjectFile(string project) =>
        XDocument.Load(RepositoryFiles.PathOf($"src/{project}/{project}.csproj"));

    private static IEnumerable<string> References(string project, string kind) =>
        ProjectFile(project).Descendants(kind).Select(reference => reference.Attribute("Include")!.Value);
}
