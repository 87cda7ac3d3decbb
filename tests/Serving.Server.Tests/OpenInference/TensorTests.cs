using System.IO.Compression;
using System.Text;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Registry;
using Serving.V2;
using static Serving.Server.Tests.OpenInference.SampleTensor;

namespace Serving.Server.Tests.OpenInference;

public sealed class TensorTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Size = """{"name":"size","datatype":"FP64","shape":[2],"data":[1,2]}""";

    private static readonly InferForm[] Forms = Enum.GetValues<InferForm>();

    private readonly TestHost host = served.Host;

    [Theory]
    [InlineData("INT8", -100)]
    [InlineData("INT16", -30_000)]
    [InlineData("INT32", -2e9)]
    [InlineData("INT64", -5e12)]
    [InlineData("UINT8", 200)]
    [InlineData("UINT16", 60_000)]
    [InlineData("UINT32", 4e9)]
    [InlineData("UINT64", 5e12)]
    [InlineData("FP16", 1.5)]
    [InlineData("BF16", -2.5)]
    [InlineData("FP32", 0.1)]
    [InlineData("FP64", 0.1)]
    [InlineData("BYTES", 0.1)]
    public async Task EveryDatatypeIsReadAlikeInEveryForm(string datatype, double value)
    {
        var expected = new Outcome(Outcome.Join([datatype == "FP32" ? (float)value : value, 3]));
        foreach (var form in Forms.Where(form => form != InferForm.Typed || datatype is not ("FP16" or "BF16")))
        {
            var outcome = await host.InferAsync(form, "price", Column("size", datatype, value, 3));
            Assert.Equal((form, expected), (form, outcome));
        }
    }

    [Theory]
    [InlineData("FP32", 3)]
    [InlineData("FP64", 3)]
    [InlineData("INT64", 3)]
    [InlineData("FP32", 20_000)]
    public async Task AMatrixScoresAsItsColumnsDo(string datatype, int rows)
    {
        object?[][] table = [.. Enumerable.Range(0, rows).Select(row => new object?[] { row % 90, 7, row % 2 })];
        var columns = ((string[])["age", "plan", "active"])
            .Select((name, index) => Column(name, "FP64", [.. table.Select(row => row[index])]));
        var expected = await host.InferAsync(InferForm.Typed, "churn", [.. columns]);
        Assert.Equal(2 * rows, expected.Probabilities.Split(' ').Length);
        var matrix = new SampleTensor("input-0", datatype, [rows, 3], [.. table.SelectMany(row => row)]);
        foreach (var form in Forms)
        {
            Assert.Equal(expected, await host.InferAsync(form, "churn", matrix));
        }
    }

    [Fact]
    public async Task AnIntegerTooLongForADoubleStillFindsItsCategory()
    {
        var builder = new ModelBuilder();
        var id = new InputField("id", InputType.Category) { Categories = ["9007199254740992", "9007199254740993"] };
        await using var own = await TestHost.CreateAsync();
        await own.RegisterAsync("ids", builder.Build(ModelOutput.Regression(builder.AddInput(id))), Stage.Production);
        await own.StartAsync(own.Options with { MaxRequestRows = 2 });
        foreach (var form in Forms)
        {
            var ids = Column("id", "INT64", 9007199254740993, 9007199254740992);
            Assert.Equal(new Outcome("1 0"), await own.InferAsync(form, "ids", ids));
            AssertRefused("limit of 2 rows", await own.InferAsync(form, "ids", Column("id", "INT8", 1, 2, 3)));
        }
    }

    [Theory]
    [InlineData(new long[] { 2, 3 }, 5)]
    [InlineData(new long[] { 2, 3 }, 7)]
    [InlineData(new long[] { 1_000_000, 3 }, 3)]
    [InlineData(new long[] { int.MaxValue, int.MaxValue }, 3)]
    [InlineData(new long[] { 1, 3, 1 }, 3, "3 dimensions")]
    [InlineData(new long[] { -1, 3 }, 3, "dimension of -1|'shape' must be")]
    [InlineData(new long[] { 1L << 62, 4 }, 3, "dimension of|'shape' must be")]
    [InlineData(new long[] { 3, 2 }, 6, "exactly 3 of them")]
    [InlineData(new long[] { 0, 3 }, 0, "no rows|no data")]
    public async Task AShapeThatDoesNotFitIsRefused(long[] shape, int count, string cause = "'x' has .* shape")
    {
        foreach (var datatype in (string[])["FP32", "FP64", "INT32", "BYTES"])
        {
            var tensor = new SampleTensor("x", datatype, shape, [.. Enumerable.Repeat<object>(1, count)]);
            foreach (var form in Forms)
            {
                Assert.Matches($"^400 .*({cause})", (await host.InferAsync(form, "churn", tensor)).Error);
            }
        }
    }

    [Theory]
    [InlineData("BYTES", "FFFFFFFF31", "middle of an element")]
    [InlineData("BYTES", "0200000031", "middle of an element")]
    [InlineData("BYTES", "010000003100", "middle of an element")]
    [InlineData("BYTES", "01000000FF", "not UTF-8")]
    [InlineData("BOOL", "02", "2 as a BOOL")]
    [InlineData("FP64", "00", "has 1 byte, but FP64 of shape [1] takes 8")]
    [InlineData("FLOAT", "00", "'FLOAT' is not a datatype")]
    public async Task BadRawContentsAreRefused(string datatype, string hex, string cause)
    {
        var tensor = new SampleTensor("size", datatype, [1]) { Raw = Convert.FromHexString(hex) };
        AssertRefused(cause, await host.InferAsync(InferForm.Binary, "price", tensor));
        AssertRefused(cause, await host.InferAsync(InferForm.Raw, "price", tensor));
    }

    [Theory]
    [InlineData("", "must be a JSON object")]
    [InlineData("{}", "no inputs")]
    [InlineData("""{"inputs":[""", "JSON is broken")]
    [InlineData("""{"inputs":{}}""", "'inputs' must be a list")]
    [InlineData("""{"inputs":[{"name":"size","shape":[1],"data":[1]}]}""", "no datatype")]
    [InlineData("""{"inputs":[{"name":"size","datatype":"FP64","shape":[1]}]}""", "no data.")]
    [InlineData("""{"inputs":[{"name":"size","datatype":"FP64","shape":[2,1],"data":[[1,2],[]]}]}""", "lists")]
    [InlineData("""{"inputs":[{"name":"size","parameters":{"binary_data_size":2000000000}}]}""", "add up to")]
    [InlineData("""{"inputs":[{"data":[1],"parameters":{"binary_data_size":0}}]}""", "twice")]
    [InlineData($$"""{"inputs":[{{Size}},{{Size}}]}""", "given twice")]
    [InlineData($$"""{"inputs":[{{Size}}],"outputs":[{"name":"score"}]}""", "'score' is unknown")]
    [InlineData($$"""{"inputs":[{{Size}}],"outputs":[{"name":"predict_proba"}]}""", "no probabilities")]
    [InlineData("""{"outputs":[{"name":"predict","parameters":{"classification":2}}]}""", "'classification'")]
    [InlineData($$"""{"inputs":[{{Size}}]}""", "in a body of", "4000")]
    public async Task ABadRestRequestIsRefused(string body, string cause, string? jsonLength = null)
    {
        var content = new StringContent(body);
        if (jsonLength is not null)
        {
            content.Headers.Add(InferForms.JsonLength, jsonLength);
        }

        AssertRefused(cause, await host.InferAsync("price", content));
    }

    [Fact]
    public async Task ABadGrpcRequestIsRefused()
    {
        async Task CheckAsync(bool isRaw, Action<ModelInferRequest> spoil, string cause)
        {
            var request = InferForms.Message("price", [Column("size", "FP64", 1, 2)], isRaw);
            spoil(request);
            AssertRefused(cause, await host.InferAsync(request));
        }

        await CheckAsync(true, request => request.RawInputContents.Add(request.RawInputContents[0]), "one for each");
        await CheckAsync(true, request => request.Inputs[0].Contents = new() { Fp64Contents = { 1 } }, "the other");
        await CheckAsync(false, request => request.Inputs[0].Datatype = "FP32", "belong in fp32_contents");
        await CheckAsync(false, request => request.Inputs[0].Datatype = "FP16", "only be sent in raw");
        await CheckAsync(false, request => request.ModelName = "", "names no model");
        var base64 = new InferParameter { StringParam = "base64" };
        await CheckAsync(false, request => request.Inputs[0].Parameters["content_type"] = base64, "'base64'");
    }

    [Fact]
    public async Task ColumnsOfUnequalLengthAreRefused()
    {
        SampleTensor[] columns =
            [Column("age", "FP64", 1, 2), Column("plan", "BYTES", "7"), Column("active", "INT8", 1, 0)];
        foreach (var form in Forms)
        {
            AssertRefused("'plan' has the shape [1], and 'age' has [2]", await host.InferAsync(form, "churn", columns));
        }
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("deflate")]
    public async Task ARequestMayBeCompressed(string encoding)
    {
        var packed = new MemoryStream();
        using (Stream packer = encoding == "gzip"
            ? new GZipStream(packed, CompressionLevel.Fastest)
            : new ZLibStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(Encoding.UTF8.GetBytes($$"""{"inputs":[{{Size}}]}"""));
        }

        Task<Outcome> SendAsync(byte[] body) =>
            host.InferAsync("price", new ByteArrayContent(body) { Headers = { ContentEncoding = { encoding } } });

        Assert.Equal(new Outcome("1 2"), await SendAsync(packed.ToArray()));
        AssertRefused($"not whole {encoding}", await SendAsync(packed.ToArray()[3..]));
    }

    [Fact]
    public async Task APredictionThatMlflowWouldNotGiveIsRefusedRatherThanReplaced()
    {
        var coin = TestModels.Coin(MlflowReply.Unavailable("It has params."), "0", "1");
        await using var own = await TestHost.CreateAsync();
        await own.RegisterAsync("coin", coin, Stage.Production);
        await own.StartAsync();
        foreach (var form in Forms)
        {
            AssertRefused("It has params.", await own.InferAsync(form, "coin", Column("x", "FP64", 0.25)));
        }

        var request = InferForms.Message("coin", [Column("x", "FP64", 0.25)], isRaw: false);
        request.Outputs.Add(new ModelInferRequest.Types.InferRequestedOutputTensor { Name = "predict_proba" });
        Assert.Equal(new Outcome("0.75 0.25"), await own.InferAsync(request));
        var metadata = await own.Inference.ModelMetadataAsync(new ModelMetadataRequest { Name = "coin" });
        Assert.Equal("predict_proba", Assert.Single(metadata.Outputs).Name);
    }

    [Theory]
    [InlineData(new long[] { 3 })]
    [InlineData(new long[] { 1, 3 })]
    public async Task ATensorNamedLikeOneInputIsNotSilentlyAWholeRow(long[] shape)
    {
        foreach (var form in Forms)
        {
            Task<Outcome> SendAsync(string name) =>
                host.InferAsync(form, "churn", new SampleTensor(name, "FP64", shape, 41, 7, 1));

            AssertRefused("lacks 2 columns", await SendAsync("active"));
            Assert.Contains("close to 'active'", (await SendAsync("actve")).Warnings);
            Assert.Contains("close to 'age'", (await SendAsync("Age")).Warnings);
            Assert.Empty((await SendAsync("x")).Warnings);
        }
    }

    [Fact]
    public async Task AColumnThatIsTooWideIsNamedOnce() => AssertRefused(
        "'size' has the shape [1, 2]. Give",
        await host.InferAsync(InferForm.Json, "price", new SampleTensor("size", "FP64", [1, 2], 1, 2)));

    [Theory]
    [InlineData("FP16", "0.1", 0.0999755859375)]
    [InlineData("BF16", "0.1", 0.10009765625)]
    [InlineData("BF16", "257", 256)]
    [InlineData("BF16", "259", 260)]
    [InlineData("INT8", "-128.0", -128)]
    public async Task JsonIsRoundedToItsDatatype(string datatype, string value, double expected) =>
        Assert.Equal(new Outcome(Outcome.Join([expected])), await SendJsonAsync(datatype, value));

    [Theory]
    [InlineData("FP32", "2NaN", "'2NaN' is not a number")]
    [InlineData("FP32", "5Infinity", "'5Infinity' is not a number")]
    [InlineData("FP16", "NaN7", "'NaN7' is not a number")]
    [InlineData("INT8", "1.5", "1.5, which INT8 cannot hold")]
    [InlineData("INT8", "128", "128, which INT8 cannot hold")]
    [InlineData("UINT64", "-1", "-1, which UINT64 cannot hold")]
    [InlineData("BOOL", "2", "2, which BOOL cannot hold")]
    public async Task JsonThatIsNotOfItsDatatypeIsRefused(string datatype, string value, string cause) =>
        AssertRefused(cause, await SendJsonAsync(datatype, value));

    [Fact]
    public async Task TypedContentsMustFitTheirDatatype() => AssertRefused(
        "1000, which INT8 cannot hold", await host.InferAsync(InferForm.Typed, "price", Column("size", "INT8", 1000)));

    private Task<Outcome> SendJsonAsync(string datatype, string value) => host.InferAsync("price", new StringContent(
        $$"""{"inputs":[{"name":"size","datatype":"{{datatype}}","shape":[1],"data":[{{value}}]}]}"""));

    private static void AssertRefused(string cause, Outcome outcome)
    {
        Assert.StartsWith("400 ", outcome.Error);
        Assert.Contains(cause, outcome.Error);
    }
}
