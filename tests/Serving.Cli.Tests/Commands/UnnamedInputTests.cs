using Serving.Cli.Tests.Processes;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Schema;

namespace Serving.Cli.Tests.Commands;

public sealed class UnnamedInputTests : IDisposable
{
    private const string Warning = "taken in order: 'b', 'a'.";

    private readonly Workspace workspace = new();

    public UnnamedInputTests()
    {
        var schema = new InputSchema([new("f0"), new("f1")], isPositional: true);
        var model = new Model(schema, [], ModelOutput.Regression(0));
        File.WriteAllBytes(workspace.PathOf("first.model"), ModelFile.Write(model));
    }

    [Fact]
    public async Task ScoreWarnsOfNamesWithoutChangingItsOutput()
    {
        workspace.Write("named.csv", "b,a\n1,2\n");
        workspace.Write("counted.csv", "0,1\n1,2\n");

        var named = await workspace.SucceedAsync("score first.model named.csv");
        var counted = await workspace.SucceedAsync("score first.model counted.csv");

        Assert.Equal(counted.Output, named.Output);
        Assert.Contains(Warning, named.Error);
        Assert.Empty(counted.Error);
    }

    [Fact]
    public async Task AReferenceIsReadWithTheFileFlagsAndWarnsToo()
    {
        const string import = "import first.model --name first --reference rows.csv";
        workspace.Write("rows.csv", "b;a\n" + string.Concat(Enumerable.Repeat("1,500;2,500\n", 200)));

        await workspace.FailAsync(import, "--decimal");
        Assert.Contains(Warning, (await workspace.SucceedAsync($"{import} --decimal ,")).Error);
        Assert.Contains(Warning, (await workspace.SucceedAsync("reference first 1 rows.csv --decimal ,")).Error);
    }

    public void Dispose() => workspace.Dispose();
}
