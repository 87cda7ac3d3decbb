using System.Net;
using System.Net.Http.Json;
using Serving.Registry;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

/// <summary>These servers have no command to run jobs with, so their jobs stay queued.</summary>
public sealed class JobTests
{
    private const string Jobs = "/admin/training-jobs";
    private const string Recipe = "name: churn\ntarget: y\n";

    [Fact]
    public async Task MistakesAreRefusedAtOnceAndQueueNothing()
    {
        using var data = new TemporaryFolder();
        data.Write("a.csv", "x,y");
        data.Write("other.csv", "x,w");
        await using var host = await CreateAsync(Stage.Production);
        await host.StartAsync(host.Options with { Jobs = new() { DataFolder = data.Root } });
        (string Cause, HttpContent Body)[] mistakes =
        [
            ("Give a 'recipe', or", Upload()),
            ("To train a new model", Upload(("model", "absent"))),
            ("was trained here", Upload(("model", "price"))),
            ("no field 'gated'", Upload(("gated", "true"))),
            ("more than once", Upload(("data", "a.csv"))),
            ("true or false", Upload(("gate", "perhaps"))),
            ("Line 3", Upload(("recipe", $"{Recipe}sead: 1"))),
            ("Line 2", Upload(("recipe", "a: [b"))),
            ("'target:'", Upload(("recipe", "name: churn"))),
            ("Name the model", Upload(("recipe", "target: y"))),
            ("nested too deeply", Upload(("recipe", new string('[', 60_000)))),
            ("nested too deeply", Upload(("recipe", string.Concat(Enumerable.Repeat("- ", 30_000))))),
            ("alias", Upload(("recipe", "? &a [*a]\n: 1"))),
            ("longer than", Upload(("recipe", new string('#', 70_000)))),
            ("outside", Upload(("recipe", $"{Recipe}data: {{ out_of_time: ../b.csv }}"))),
            ("no setting 'tres'", Upload(("recipe", $"{Recipe}settings: {{ tres: 5 }}"))),
            ("no metric 'auc'", Upload(("recipe", $"{Recipe}metric: auc"))),
            ("no column 'z'", Upload(("recipe", "name: churn\ntarget: z"))),
            ("no column 'z'", Upload(("recipe", $"{Recipe}data: {{ filter: z > 1 }}"))),
            ("is the target", Upload(("recipe", $"{Recipe}data: {{ exclude: y }}"))),
            ("In 'other.csv'", Upload(("recipe", $"{Recipe}data: {{ out_of_time: other.csv }}"))),
            ("no column 'y'", JsonContent.Create(new { recipe = Recipe, data = "other.csv", schedule = "@daily" })),
            ("same upload", Upload(("recipe", Recipe), ("schedule", "* * * * *"))),
            ("Give the 'data'", JsonContent.Create(new { recipe = Recipe })),
            ("outside", JsonContent.Create(new { recipe = $"{Recipe}data: {{ path: ../b.csv }}" })),
            ("no such file", JsonContent.Create(new { recipe = Recipe, data = "b.csv" })),
            ("not a cron", JsonContent.Create(new { recipe = Recipe, data = "a.csv", schedule = "61 * * * *" })),
            ("never due", JsonContent.Create(new { recipe = Recipe, data = "a.csv", schedule = "0 0 0 1 1 ? 2001" })),
            ("not a whole multipart", new StringContent("--", null, "multipart/form-data")),
        ];

        foreach (var (cause, body) in mistakes)
        {
            (await host.SendAsync(HttpMethod.Post, Jobs, body)).AssertProblem(400, cause);
        }

        Assert.Empty((await host.GetAsync(Jobs)).Json["jobs"]!.AsArray());
    }

    [Fact]
    public async Task WhatCanMoveProductionNeedsAnAdmin()
    {
        await using var host = await CreateAsync();
        var token = (await host.Registry.Tokens.IssueAsync("ci", Role.Contribute, "tester")).Secret;
        await host.StartAsync();
        Task<Reply> ContributeAsync(HttpContent body) => host.SendAsync(HttpMethod.Post, Jobs, body, token);

        (await ContributeAsync(Upload(("recipe", Recipe), ("gate", "true")))).AssertProblem(403, "admin");
        (await ContributeAsync(Upload(("recipe", $"{Recipe}stage: production")))).AssertProblem(403, "admin");
        Assert.Equal("token:ci", (string?)(await ContributeAsync(Upload(("recipe", Recipe)))).Json["created_by"]);
        var gated = await host.SendAsync(HttpMethod.Post, Jobs, Upload(("recipe", Recipe), ("gate", "true")));
        var cancelled = await host.SendAsync(HttpMethod.Delete, $"{Jobs}/{gated.Json["id"]}", token: token);
        cancelled.AssertProblem(403, "admin");
    }

    [Fact]
    public async Task TheQueueIsBoundedAndACancellationMakesRoom()
    {
        await using var host = await CreateAsync();
        await host.StartAsync(host.Options with { Jobs = new() { MaxWaiting = 1 } });
        host.Http.DefaultRequestHeaders.Authorization = new("Bearer", AdminToken);
        Task<Reply> SubmitAsync(HttpContent body) => host.SendAsync(HttpMethod.Post, Jobs, body);

        using var accepted = await host.Http.PostAsync(Jobs, Upload(("recipe", Recipe)));
        var job = accepted.Headers.Location!.ToString();
        Assert.Equal("queued", (string?)(await host.GetAsync(job)).Json["state"]);
        (await SubmitAsync(Upload(("recipe", Recipe)))).AssertProblem(429, "--max-queued-jobs");
        Assert.Equal("cancelled", (string?)(await host.SendAsync(HttpMethod.Delete, job)).Json["state"]);

        var onServer = JsonContent.Create(new { recipe = Recipe, data = "a.csv" });
        (await SubmitAsync(onServer)).AssertProblem(400, "--data-folder");
        Assert.Equal(HttpStatusCode.Accepted, (await SubmitAsync(Upload(("recipe", Recipe)))).Status);
        (await host.GetAsync($"{Jobs}/absent")).AssertProblem(404, "no job");
    }

    private static MultipartFormDataContent Upload(params (string Name, string Text)[] fields)
    {
        var form = new MultipartFormDataContent { { new StringContent("x,y\n1,2"), "data", "new.csv" } };
        foreach (var (name, text) in fields)
        {
            form.Add(new StringContent(text), name);
        }

        return form;
    }
}
