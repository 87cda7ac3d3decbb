namespace Serving.Registry.Tests;

public sealed class JobTests : RegistryTest
{
    private static readonly NewJob Plain = new("churn", "plan", CanMoveProduction: false, "tester");

    [Fact]
    public async Task OnlyTheLatestAttemptRegistersAndOnlyOnce()
    {
        var job = await AddAsync();
        var (first, second) = (await ClaimAsync(), await ClaimAsync());

        await FailsAsync(RegistryFailure.Conflict, () => CompleteAsync(first));
        await Registry.Dispatcher.FailAsync(first, "too late");
        await CompleteAsync(second);
        await FailsAsync(RegistryFailure.Conflict, () => CompleteAsync(second));
        await Registry.Dispatcher.FailAsync(second, "too late");

        job = await Registry.Jobs.GetAsync(job.Id);
        Assert.Equal((JobState.Succeeded, 1, null), (job.State, job.Version, job.Error));
        Assert.Equal([Stage.Staging], await StagesAsync());
        Assert.Null(await Registry.Dispatcher.ClaimNextAsync());
        await FailsAsync(RegistryFailure.Conflict, () => Registry.Jobs.CancelAsync(job.Id));
    }

    [Fact]
    public async Task ACancelledJobRegistersNothing()
    {
        var job = await AddAsync();
        var claim = await ClaimAsync();
        await Registry.Jobs.CancelAsync(job.Id);

        await FailsAsync(RegistryFailure.Conflict, () => CompleteAsync(claim));
        Assert.Empty(await Registry.Models.ListAsync());
    }

    [Fact]
    public async Task AnAttemptThatIsCutShortLeavesNoRunRunning()
    {
        var (_, second) = (await AddAsync(), await AddAsync());
        async Task<JobClaim> StartRunAsync()
        {
            var claim = await ClaimAsync();
            await Registry.Runs.StartAsync("run", "tester", job: claim);
            return claim;
        }

        var interrupted = await StartRunAsync();
        await Registry.Dispatcher.ReleaseAsync(await StartRunAsync());
        await Registry.Dispatcher.FailAsync(await StartRunAsync(), "out of memory");
        await StartRunAsync();
        await Registry.Jobs.CancelAsync(second.Id);

        await FailsAsync(RegistryFailure.Conflict, () => Registry.Runs.StartAsync("run", "tester", job: interrupted));
        var runs = await Registry.Runs.ListAsync();
        Assert.Equal(Enumerable.Repeat(RunStatus.Killed, 4), runs.Select(run => run.Status));
    }

    [Fact]
    public async Task AJobIsSettledAgainstWhatIsInProductionAsItRegisters()
    {
        var job = await AddAsync();
        var claim = await ClaimAsync();
        await RegisterAsync(Stage.Production);
        await CompleteAsync(claim);

        Assert.Equal("against 1", (await Registry.Jobs.GetAsync(job.Id)).Result);
    }

    [Fact]
    public async Task AJobFailsAfterThreeDeathsOfItsServerButNotAfterCleanStops()
    {
        var (first, second) = (await AddAsync(), await AddAsync());
        for (var stop = 0; stop < 4; stop++)
        {
            await Registry.Dispatcher.ReleaseAsync(await ClaimAsync());
        }

        JobClaim[] claims = [await ClaimAsync(), await ClaimAsync(), await ClaimAsync(), await ClaimAsync()];

        Assert.Equal([first.Id, first.Id, first.Id, second.Id], claims.Select(claim => claim.Id));
        Assert.Contains("died 3 times", (await Registry.Jobs.GetAsync(first.Id)).Error);
    }

    [Fact]
    public async Task AScheduleQueuesOneJobAtATimeUntilItIsEnded()
    {
        var start = DateTimeOffset.UnixEpoch;
        var schedule = (await Registry.Jobs.AddAsync(Plain with { Schedule = "hourly" }, 1, start.AddHours(1)))!;
        async Task<int> JobsAtAsync(double hours)
        {
            await Registry.Dispatcher.QueueDueAsync(start.AddHours(hours), _ => start.AddHours(Math.Floor(hours) + 1));
            return (await Registry.Jobs.ListAsync(10, schedule.Id)).Count;
        }

        Assert.Null(await Registry.Jobs.AddAsync(Plain, maxWaiting: 1));
        Assert.Equal((0, 1, 1), (await JobsAtAsync(0.5), await JobsAtAsync(5), await JobsAtAsync(6)));
        await CompleteAsync(await ClaimAsync());
        Assert.Equal((1, 2), (await JobsAtAsync(6.5), await JobsAtAsync(7)));
        await Registry.Jobs.CancelAsync(schedule.Id);

        Assert.Equal(2, await JobsAtAsync(9));
        Assert.Equal(
            [JobState.Cancelled, JobState.Succeeded, JobState.Cancelled],
            (await Registry.Jobs.ListAsync(10)).Select(job => job.State));
    }

    [Fact]
    public async Task ThereIsWorkOnlyWhileAJobIsQueuedOrRunning()
    {
        await Registry.Jobs.AddAsync(Plain with { Schedule = "hourly" }, 10, DateTimeOffset.UnixEpoch);
        Assert.Empty(await Registry.Dispatcher.ListUnfinishedAsync());
        await AddAsync();
        Assert.Single(await Registry.Dispatcher.ListUnfinishedAsync());
        var claim = await ClaimAsync();
        Assert.Single(await Registry.Dispatcher.ListUnfinishedAsync());
        await CompleteAsync(claim);
        Assert.Empty(await Registry.Dispatcher.ListUnfinishedAsync());
    }

    [Fact]
    public async Task AWorkerClaimsTheJobItWasGivenAndLeavesTheOthersRunning()
    {
        var (older, newer) = (await AddAsync(), await AddAsync());
        var running = await ClaimAsync();

        var claimed = await Registry.Dispatcher.ClaimAsync(newer.Id);
        await CompleteAsync(running);

        Assert.Equal(new JobClaim(newer.Id, 1), claimed!.Claim);
        Assert.Null(await Registry.Dispatcher.ClaimAsync(older.Id));
    }

    [Fact]
    public async Task AnOfferOfTrialsIsTakenOnceAndLapsesWithItsRoundOrAttempt()
    {
        await AddAsync();
        var (claim, offers) = (await ClaimAsync(), Registry.TrialOffers);
        var earlier = await offers.OfferAsync(claim, ["earlier"]);
        var ids = await offers.OfferAsync(claim, ["a", "b"]);
        Assert.Equal([claim], await offers.ListOfferersAsync());

        var taken = await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => offers.TakeAsync(claim)));
        Assert.Equal([null, "a", "b"], taken.Select(offer => offer?.Trials).Order());
        Assert.Empty(await offers.ListOfferersAsync());
        Assert.False(await offers.AnswerAsync(earlier[0], "late"));
        Assert.True(await offers.AnswerAsync(ids[1], "answer"));
        Assert.Equal(new() { [ids[1]] = "answer" }, await offers.GetAnswersAsync(claim));

        await ClaimAsync();
        Assert.Empty(await offers.GetAnswersAsync(claim));
        await FailsAsync(RegistryFailure.Conflict, () => offers.OfferAsync(claim, ["c"]));
    }

    private async Task<Job> AddAsync() => (await Registry.Jobs.AddAsync(Plain, maxWaiting: 10))!;

    private async Task<JobClaim> ClaimAsync() => (await Registry.Dispatcher.ClaimNextAsync())!.Claim;

    private Task<ModelVersion> CompleteAsync(JobClaim claim) => Registry.Models.RegisterAsync(
        new NewVersion("churn") { Job = new(claim, production => new(Stage.Staging, $"against {production}")) },
        "model"u8.ToArray(),
        "tester");
}
