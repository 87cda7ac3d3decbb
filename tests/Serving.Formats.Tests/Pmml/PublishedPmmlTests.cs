namespace Serving.Formats.Tests.Pmml;

public sealed class PublishedPmmlTests
{
    public static TheoryData<string> Cases => ModelCase.Published("pmml");

    [Theory]
    [MemberData(nameof(Cases))]
    public void APublishedModelGivesItsPublishedScores(string name) =>
        ModelCase.Check(SharedFiles.Find($"cases/{name}"));
}
