using System.Text;
using Serving.Cli.Tests.Processes;
using Serving.Inference;

namespace Serving.Cli.Tests.Commands;

public sealed class LargeFileTests
{
    private const int Rows = 2100;

    [Fact(Explicit = true)]
    public async Task ACsvOfOver2GiBIsTrainedOnAndItsRunKeepsIt()
    {
        Assert.SkipWhen(Limits.TrainingBytes.Value < 3L << 30, "There is too little memory.");
        using var workspace = new Workspace();
        WriteLongRows(workspace.PathOf("large.csv"));
        Assert.True(new FileInfo(workspace.PathOf("large.csv")).Length > int.MaxValue);

        async Task<Outcome> TrainAsync(string arguments)
        {
            var outcome = await workspace.ShellAsync($"{Workspace.Program} train {arguments} --json");
            Assert.True(outcome.ExitCode == 0, outcome.Error);
            return outcome;
        }

        var first = (await TrainAsync("large.csv --name m --target y --exclude note --algorithm linear")).Json;
        File.Delete(workspace.PathOf("large.csv"));
        var again = (await TrainAsync($"--from-run {first["run_id"]}")).Json;

        Assert.Equal(Rows, first["splits"]!.AsObject().Sum(split => (int)split.Value!["rows"]!));
        Assert.Equal(1, (double)first["splits"]!["test"]!["metrics"]!["r2"]!, tolerance: 1e-6);
        Assert.Equal(first["splits"]!.ToJsonString(), again["splits"]!.ToJsonString());
    }

    private static void WriteLongRows(string path)
    {
        var note = Encoding.UTF8.GetBytes(new string('n', 1 << 20) + "\n");
        using var file = File.Create(path);
        file.Write("x,y,note\n"u8);
        for (var row = 0; row < Rows; row++)
        {
            file.Write(Encoding.UTF8.GetBytes($"{row % 100},{(3 * (row % 100)) + 1},"));
            file.Write(note);
        }
    }
}
