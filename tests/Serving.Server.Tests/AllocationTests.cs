using System.Buffers;
using System.IO.Pipelines;
using System.Text.Json;
using Google.Protobuf;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Registry;
using Serving.Server.Grpc;
using Serving.Server.OpenInference.Rpc;
using Serving.Server.Routing;
using Serving.Server.Scoring;
using Serving.Server.Tests.OpenInference;
using Serving.V1;

namespace Serving.Server.Tests;

/// <summary>What a request allocates between Kestrel's pipes, where it runs on one thread.</summary>
public sealed class AllocationTests : IAsyncLifetime
{
    private static readonly string[] Fields = [.. Enumerable.Range(0, 30).Select(field => $"field{field}")];

    private TestHost host = null!;

    public async ValueTask InitializeAsync()
    {
        var builder = new ModelBuilder();
        int[] inputs = [.. Fields.Select(field => builder.AddInput(new InputField(field)))];
        var margin = builder.Add(new LinearStep([.. inputs], [.. inputs.Select(_ => 0.01)], [0]));
        var probability = builder.Add(new LinkStep(Link.Logistic, margin))[0];
        var model = builder.Build(ModelOutput.Classification(["No", "Yes"], builder.WithComplement(probability)));
        host = await TestHost.CreateAsync();
        await host.RegisterAsync("wide", model, Stage.Production);
        await host.StartAsync();
        await host.Server.WaitUntilReadyAsync();
    }

    public ValueTask DisposeAsync() => host.DisposeAsync();

    [Fact]
    public void ARowOfJsonIsAnsweredOnItsOwnThreadWithNothingAllocatedForEachField()
    {
        var body = JsonSerializer.SerializeToUtf8Bytes(Fields.ToDictionary(field => field, _ => 0.25));
        var pipeline = host.Server.Services.GetRequiredService<ScoringPipeline>();
        var options = host.Options;
        var context = new DefaultHttpContext();
        context.Response.Body = Stream.Null;
        var allocated = Measure(() =>
        {
            context.Features.Set<IRequestBodyPipeFeature>(new Body(body));
            using var call = new PredictCall(context, "wide", options);
            Assert.True(pipeline.ScoreAsync(call, route: null, default).AsTask().IsCompletedSuccessfully);
        });
        Assert.InRange(allocated, 1, 2000);
    }

    [Fact]
    public void AGrpcBatchAllocatesNothingForEachRow()
    {
        var route = host.Server.Services.GetRequiredService<Router>().Find("wide", VersionSelector.Production);
        var request = new ScoreRequest { Model = "wide" };
        request.Columns.AddRange(Fields.Select(field => new Column { Name = field, Floats = { new float[1000] } }));
        using var message = new PooledBytes();
        request.WriteTo(message.Extend(request.CalculateSize()));
        var allocated = Measure(() =>
        {
            var call = new ScoreCall(message);
            using var response = call.Response;
            using var work = new ScoringWork(call, target: default, route, route.Load.Loaded!.Scorer, default);
            Assert.True(work.Advance());
        });
        Assert.InRange(allocated, 1, 4000);
    }

    [Fact]
    public void ARawMatrixAllocatesNothingForEachRow() => Assert.InRange(
        Measure(InferFrom(new SampleTensor("x", "FP32", [1000, 30]) { Raw = new byte[120_000] })), 1, 4000);

    [Theory]
    [InlineData("FP32")]
    [InlineData("BYTES")]
    public void AShapeTakesNoMemoryOnItsWord(string datatype)
    {
        var request = InferFrom(new SampleTensor("x", datatype, [1_000_000, 30]) { Raw = new byte[120] });
        var before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Throws<RequestException>(request);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 1, 1_000_000);
    }

    // The least of several, since the pools may be empty at first.
    private static long Measure(Action request) => Enumerable.Range(0, 10).Min(_ =>
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        request();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    });

    private Action InferFrom(SampleTensor tensor)
    {
        var route = host.Server.Services.GetRequiredService<Router>().Find("wide", VersionSelector.Production);
        var (request, options) = (InferForms.Message("wide", [tensor], isRaw: true), host.Options);
        return () =>
        {
            using var message = new PooledBytes();
            request.WriteTo(message.Extend(request.CalculateSize()));
            var call = new GrpcInferCall(message, options, routingKey: null);
            using var response = call.Response;
            var target = call.ReceiveAsync().AsTask().GetAwaiter().GetResult();
            using var work = new ScoringWork(call, target, route, route.Load.Loaded!.Scorer, default);
            Assert.True(work.Advance());
        };
    }

    private sealed class Body(byte[] bytes) : IRequestBodyPipeFeature
    {
        public PipeReader Reader { get; } = PipeReader.Create(new ReadOnlySequence<byte>(bytes));
    }
}
