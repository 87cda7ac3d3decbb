using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

public sealed class FullDiskTests : FaultScenario
{
    private const string Artifact = "/api/2.0/mlflow-artifacts/artifacts/0/notes";

    [Fact(Explicit = true)]
    public async Task AFullDiskRefusesChangesClearlyWhileScoringGoesOn()
    {
        using var disk = await SmallDisk.MountAsync(Workspace);
        using (var server = await StartAsync())
        {
            Assert.Equal(1, (await server.UploadAsync("price", PriceModel.File(1), "Production")).Version);
            Assert.Equal(2, (await server.UploadAsync("price", PriceModel.File(2), "None")).Version);

            // First a file that runs out of room halfway, and then a disk with no room even for the database.
            (await server.SendAsync("PUT", Artifact, new byte[5 << 20])).AssertRefused(503, "free space");
            disk.Fill();
            await RefuseChangesAsync(server);
            Assert.Empty(Directory.GetFiles(disk.Home, "*.tmp", SearchOption.AllDirectories));
            await RequireNothingChangedAsync(server);
            await RequireNoLogAsync(server);
        }

        using var restarted = await StartAsync();
        await RequireNothingChangedAsync(restarted);
        disk.Free();
        Assert.Equal(3, (await restarted.UploadAsync("price", PriceModel.File(3), "Production")).Version);
        Assert.Equal(3, (await restarted.PriceAsync("price")).Prediction);
    }

    private static async Task RefuseChangesAsync(ServerProcess server)
    {
        using var job = new MultipartFormDataContent
        {
            { new StringContent("name: price\ntarget: y"), "recipe" },
            { new StringContent("x,y\n1,2\n"), "data", "rows.csv" },
        };
        Reply[] replies =
        [
            await server.UploadAsync("price", PriceModel.File(3), "Production"),
            await server.PromoteAsync("price", 2, "Production"),
            await server.SendAsync("POST", "/admin/training-jobs", job),
            await server.SendAsync("POST", "/admin/tokens", new { name = "ci", role = "read" }),
            await server.SendAsync("POST", "/api/2.0/mlflow/runs/create", new { experiment_id = "0" }),
        ];
        Assert.All(replies, reply => reply.AssertRefused(503, "free space"));
    }

    private static async Task RequireNothingChangedAsync(ServerProcess server)
    {
        (await server.Http.GetAsync("/health/ready")).EnsureSuccessStatusCode();
        var versions = await server.VersionsAsync("price");
        Assert.Equal(["Production", "None"], versions.Select(version => (string?)version["stage"]));
        Assert.Equal(1, (await server.PriceAsync("price")).Prediction);
        Assert.Equal(2, (await server.PriceAsync("price", "?version=2")).Prediction);
        (await server.SendAsync("GET", Artifact, body: null)).AssertRefused(404, "notes");
    }
}
