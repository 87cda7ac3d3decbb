using System.Collections.Immutable;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

/// <summary>The only writer of one model. It makes random changes, and knows what the registry must hold.</summary>
internal sealed class Ledger(string model, int seed)
{
    private static readonly string[] Stages = ["None", "Staging", "Production", "Archived"];

    private readonly Random random = new(seed);

    // The stage of each version, as acknowledged and as the call in flight would leave it.
    private ImmutableList<string> acknowledged = [];
    private ImmutableList<string> attempted = [];
    private int scored;

    public int Changes { get; private set; }

    /// <summary>How many changes were found whole although a kill had cut off their answer.</summary>
    public int Unanswered { get; private set; }

    public async Task WriteUntilKilledAsync(ServerProcess server)
    {
        try
        {
            while (true)
            {
                await ChangeAsync(server);
            }
        }
        catch (HttpRequestException)
        {
            await server.Process.WaitForExitAsync().WaitAsync(Workspace.Patience);
        }
    }

    /// <param name="everyFile">Whether to score every version, and not just those that are new or serving.</param>
    public async Task VerifyAsync(ServerProcess server, bool everyFile)
    {
        var found = (await server.VersionsAsync(model)).Select(version => (string)version["stage"]!).ToImmutableList();
        if (!found.SequenceEqual(acknowledged))
        {
            Assert.Equal(attempted, found);
            Unanswered++;
        }

        acknowledged = attempted = found;
        Assert.Equal(found, await ReplayHistoryAsync(server));
        for (scored = everyFile ? 0 : scored; scored < found.Count; scored++)
        {
            Assert.Equal(scored + 1, (await server.PriceAsync(model, $"?version={scored + 1}")).Prediction);
        }

        foreach (var stage in found.Where(IsServing))
        {
            Assert.Equal(found.IndexOf(stage) + 1, (await server.PriceAsync(model, $"?stage={stage}")).Prediction);
        }
    }

    private static bool IsServing(string stage) => stage is "Staging" or "Production";

    private static ImmutableList<string> Move(ImmutableList<string> stages, int version, string stage) =>
        stages.ConvertAll(held => held == stage && IsServing(stage) ? "Archived" : held).SetItem(version - 1, stage);

    private async Task ChangeAsync(ServerProcess server)
    {
        var stage = Stages[random.Next(Stages.Length)];
        var uploads = acknowledged.IsEmpty || random.Next(3) == 0;
        var version = uploads ? acknowledged.Count + 1 : random.Next(acknowledged.Count) + 1;
        attempted = Move(uploads ? acknowledged.Add("None") : acknowledged, version, stage);
        var reply = await (uploads
            ? server.UploadAsync(model, PriceModel.File(version, trees: 5), stage)
            : server.PromoteAsync(model, version, stage));
        Assert.Equal(version, reply.Version);
        acknowledged = attempted;
        Changes++;
    }

    private async Task<string[]> ReplayHistoryAsync(ServerProcess server)
    {
        var stages = acknowledged.Select(_ => "None").ToArray();
        var changes = stages is [] ? [] : (await server.ReadAsync($"/admin/models/{model}/history")).Items("changes");
        foreach (var change in changes)
        {
            var index = (int)change["version"]! - 1;
            Assert.Equal(stages[index], (string?)change["from_stage"]);
            stages[index] = (string)change["to_stage"]!;
        }

        return stages;
    }
}
