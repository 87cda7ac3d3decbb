using System.Text;

namespace Serving.Server.Tests;

public sealed class VerifiedUploadTests : IAsyncLifetime
{
    // It gives 1 for the double 0.27, and 2 for the float.
    private static readonly LightGbmSample Model = new() { Threshold = "0.27000000327825552" };

    private static readonly LightGbmSample Classifier = new()
    {
        Header = "num_tree_per_iteration=1\nobjective=binary sigmoid:1",
        Names = "Column_0",
    };

    private TestHost host = null!;

    public async ValueTask InitializeAsync() => host = await TestHost.ServeAsync();

    public ValueTask DisposeAsync() => host.DisposeAsync();

    [Fact]
    public async Task AVersionRecordsTheRowsOnWhichItWasVerified()
    {
        var reply = await UploadAsync(Model, "id,x,prediction\na,0.27,2\nb,0,1.000001", "?floats=*");
        Assert.Equal("2", (string?)reply.Json["tags"]!["serving.verified_rows"]);
        Assert.Null(reply.Json["warnings"]);
    }

    [Fact]
    public async Task ARefusalShowsTheFirstRowThatDiffersAndTheFlagThatWouldMendIt()
    {
        var reply = await UploadAsync(Model, "x,prediction\n0,1\n0.27,2");
        reply.AssertProblem(400, "In row 2 ('x': 0.27), the library's prediction is '2' and ours is 1.");
        reply.AssertProblem(400, "With --floats '*' they would all agree.");
        Assert.Equal(404, (int)(await host.GetAsync("/admin/models/new/versions/1")).Status);
    }

    [Fact]
    public async Task TheRightOwnerOfAListOfCategoriesIsFound()
    {
        var sample = Model with { Names = "grade store", Infos = "[0:1] 0:1", Pandas = "[[1, 0]]" };
        var reply = await UploadAsync(sample, "grade,store,prediction\n0,0,2\n1,0,1");
        reply.AssertProblem(400, "With --category-columns 'grade' they");
    }

    [Theory]
    [InlineData("a,prediction,probability(1)\n0,1.0,0.7310586", "", null)]
    [InlineData("a,probability(1)\n0,0.731", "?tolerance=1e-3", null)]
    [InlineData("a,probability(1)\n0,0.731", "", "No flag makes them all agree")]
    [InlineData("a,prediction\n0,0", "", "prediction is '0' and ours is '1'")]
    [InlineData("a,prediction\n0,", "", "1 of 1 row")]
    [InlineData("a,prediction\nold,1", "", "ours is none, since 'old' is not a number")]
    [InlineData("a,prediction,probability(Yes)\n0,1,0.7", "", "but has 'probability(Yes)'. --labels")]
    [InlineData("a,y\n0,1", "", "needs the library's scores")]
    [InlineData("a,prediction\n", "", "has no rows")]
    public async Task NothingPassesUnchecked(string scores, string query, string? cause)
    {
        var reply = await UploadAsync(Classifier, scores, query);
        if (cause is null)
        {
            Assert.Equal(1, reply.Version);
        }
        else
        {
            reply.AssertProblem(400, cause);
        }
    }

    private Task<Reply> UploadAsync(LightGbmSample model, string scores, string query = "") => host.SendAsync(
        HttpMethod.Post,
        $"/admin/models/new/versions{query}",
        new MultipartFormDataContent
        {
            { new ByteArrayContent(model.Bytes), "model", "model.txt" },
            { new ByteArrayContent(Encoding.UTF8.GetBytes(scores)), "verify", "scores.csv" },
        });
}
