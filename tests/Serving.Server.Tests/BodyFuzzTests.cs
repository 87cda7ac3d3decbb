using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Google.Protobuf;
using Grpc.Core;
using Serving.Server.Tests.OpenInference;
using Serving.V1;

namespace Serving.Server.Tests;

/// <summary>Runs alone, since the server's memory can be counted only with that of the whole process.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(BodyFuzzTests))]
public sealed class BodyFuzzTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const int QuickCases = 100;
    private const string Csv = "age;plan;active\n41,5;\"gold\";TRUE\n1E1;007;0\n";

    private static readonly SampleTensor[] Tensors =
    [
        SampleTensor.Column("age", "FP32", 41.5, 7),
        new("plan", "BYTES", [2, 1], "gold", "007"),
        SampleTensor.Column("active", "BOOL", true, false),
    ];

    private static readonly SampleTensor[] Matrix = [new("rows", "INT64", [2, 3], 41, 7, 1, 20, 7, 0)];

    private readonly TestHost host = served.Host;

    [Theory]
    [InlineData("/v1/models/churn/predict")]
    [InlineData("/v1/models/churn/predict?on_error=null")]
    [InlineData("/models/churn/invocations")]
    public void Rows(string path) => FuzzHttp(path, JsonMutation.Apply, [.. new[]
    {
        Csv,
        """[{"age":41,"plan":"gold","active":true},{"age":"7","plan":7,"active":0}]""",
        """{"inputs":{"age":[41,1e300],"plan":["gold","007"],"active":[true,false]},"params":{}}""",
        """{"dataframe_split":{"columns":["age","plan","active"],"index":[0],"data":[[41,"gold",true]]}}""",
        """{"instances":[[41,"gold",true]]}""",
    }.Select(Encoding.UTF8.GetBytes)]);

    [Fact]
    public void CompressedRows()
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(Encoding.UTF8.GetBytes(Csv));
        }

        FuzzHttp("/v1/models/churn/predict", Mutations.Bytes, [packed.ToArray()]);
    }

    [Fact]
    public void OpenInferenceJson() =>
        FuzzHttp("/v2/models/churn/infer", JsonMutation.Apply, [Json(Tensors, false), Json(Matrix, false)]);

    // A line break, which the JSON lacks, stands where the header will say that it ends.
    [Fact]
    public void OpenInferenceBinary() => FuzzHttp(
        "/v2/models/churn/infer",
        Mutations.Text,
        [.. new[] { Tensors, Matrix }.Select(byte[] (inputs) =>
            [.. Json(inputs, true), (byte)'\n', .. inputs.SelectMany(input => input.ToRaw())])],
        hasBinary: true);

    [Fact]
    public void OpenInferenceGrpc() => FuzzGrpc(
        "inference.GRPCInferenceService",
        "ModelInfer",
        InferForms.Message("churn", Tensors, isRaw: false),
        InferForms.Message("churn", Tensors, isRaw: true),
        InferForms.Message("churn", Matrix, isRaw: false),
        InferForms.Message("churn", Matrix, isRaw: true));

    [Fact]
    public void GrpcScore() => FuzzGrpc("serving.v1.Scoring", "Score", new ScoreRequest
    {
        Model = "churn",
        Stage = "Production",
        Columns =
        {
            new Column { Name = "age", Doubles = { 41, 7 } },
            new Column { Name = "plan", Texts = { "gold", "007" } },
            new Column { Name = "active", Floats = { 1, 0 } },
        },
    });

    [Theory]
    [InlineData("runs/search", """{"experiment_ids":["0"],"max_results":5,"order_by":["metrics.a"]}""")]
    [InlineData("runs/create", """{"experiment_id":"0","start_time":1,"tags":[{"key":"k","value":""}]}""")]
    public void MlflowCalls(string route, string body) =>
        FuzzHttp($"/api/2.0/mlflow/{route}", JsonMutation.Apply, [Encoding.UTF8.GetBytes(body)]);

    private static byte[] Json(SampleTensor[] inputs, bool isBinary) => JsonSerializer.SerializeToUtf8Bytes(new
    {
        id = "1",
        inputs = inputs.Select(input => new
        {
            name = input.Name,
            datatype = input.Datatype,
            shape = input.Shape,
            data = isBinary ? null : input.Values,
            parameters = isBinary ? new { binary_data_size = input.ToRaw().Length } : null,
        }),
        parameters = new { binary_data_output = isBinary },
    });

    private void FuzzHttp(string path, Mutation mutation, byte[][] samples, bool hasBinary = false) =>
        Fuzz(mutation, samples, body =>
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, path) { Content = new ByteArrayContent(body) };
            request.Headers.Authorization = new("Bearer", TestHost.AdminToken);
            if (hasBinary)
            {
                request.Content.Headers.Add(InferForms.JsonLength, $"{Array.IndexOf(body, (byte)'\n') + 1}");
            }

            using var response = host.Http.Send(request);
            Assert.InRange((int)response.StatusCode, 200, 499);
            if (response.Content.Headers.ContentType?.MediaType != "application/octet-stream")
            {
                JsonDocument.Parse(response.Content.ReadAsStream()).Dispose();
            }

            return response.IsSuccessStatusCode;
        });

    private void FuzzGrpc(string service, string name, params IMessage[] samples) =>
        Fuzz(ProtobufMutation.Apply, [.. samples.Select(sample => sample.ToByteArray())], message =>
        {
            var bytes = Marshallers.Create(content => content, content => content);
            var method = new Method<byte[], byte[]>(MethodType.Unary, service, name, bytes, bytes);
            try
            {
                host.Channel.CreateCallInvoker().BlockingUnaryCall(method, host: null, default, message);
                return true;
            }
            catch (RpcException error) when (error.StatusCode is StatusCode.InvalidArgument or StatusCode.NotFound)
            {
                return false;
            }
        });

    private void Fuzz(Mutation mutation, byte[][] samples, Func<byte[], bool> isAnswered)
    {
        var fuzzer = new Fuzzer(QuickCases, mutation) { Allocated = () => GC.GetTotalAllocatedBytes() };
        fuzzer.Run<RequestException>(samples, body =>
        {
            if (!isAnswered(body))
            {
                throw RequestException.Invalid("The server refused it.");
            }
        });
        Assert.Empty(host.Log.Lines);
    }
}
