using Google.Protobuf;
using Grpc.Core;
using Serving.Inference.Columns;
using Serving.Server.Grpc;
using Serving.V1;

namespace Serving.Server.Tests;

/// <summary>The server reads requests from their bytes, and must read them as the protobuf library would.</summary>
public sealed class ProtobufTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const int Varint = 0, Fixed64 = 1, Delimited = 2, StartGroup = 3, EndGroup = 4, Fixed32 = 5;

    private static readonly byte[] Unknown =
    [
        Tag(9, Varint), 0xFF, 0x01, Tag(10, Fixed32), 1, 2, 3, 4, .. Field(11, [0xFF]), Tag(1, Varint), 7,
        Tag(12, StartGroup), .. Field(1, "hidden"u8), Tag(13, StartGroup), Tag(13, EndGroup), Tag(12, EndGroup),
    ];

    // Runs that are packed, split and not packed; a name after its values; fields that come twice; unknown ones.
    private static readonly byte[] Unusual =
    [
        .. Field(1, "price"u8), .. Field(4, "champion"u8), .. Unknown,
        .. Field(5, [.. Field(4, "gold"u8), .. Field(1, "plan"u8), .. Field(4, "7"u8), .. Field(4, "007"u8)]),
        .. Field(5, [
            .. Field(1, "old"u8), .. Field(2, BitConverter.GetBytes(41.3)), .. Unknown, .. Field(2, []),
            Tag(2, Fixed64), .. BitConverter.GetBytes(7.0), .. Field(2, BitConverter.GetBytes(0.1)),
            .. Field(1, "age"u8)]),
        .. Field(5, [
            .. Field(1, "active"u8), Tag(3, Fixed32), .. BitConverter.GetBytes(1f), Tag(2, Fixed32), 1, 2, 3, 4,
            .. Field(3, [.. BitConverter.GetBytes(0f), .. BitConverter.GetBytes(1f)])]),
        Tag(3, Varint), 1, .. Field(1, "churn"u8),
    ];

    [Fact]
    public void EveryLawfulEncodingOfARequestGetsTheSameResponse()
    {
        var response = Score(Unusual);
        Assert.Equal(("churn", 3), (response.Model, response.Labels.Count));
        Assert.Equal(Score(Canonical(ScoreRequest.Parser.ParseFrom(Unusual))), response);
    }

    [Fact]
    public void ABrokenMessageIsAnInvalidArgumentAndIsNotLogged()
    {
        byte[][] broken =
        [
            Unusual[..^1], [0], [Tag(1, 7)], [Tag(9, EndGroup)], Field(1, [0xFF]),
            [.. Unusual, .. Field(5, Field(2, [1, 2, 3]))], [.. Unusual, .. Field(5, Field(4, [0xC3]))],
            [.. Enumerable.Repeat(Tag(9, StartGroup), 100_000)], [Tag(9, Varint), .. Enumerable.Repeat((byte)0xFF, 11)],
        ];
        foreach (var message in broken)
        {
            var error = Assert.Throws<RpcException>(() => Score(message));
            Assert.Matches("^InvalidArgument .*not valid protobuf", $"{error.StatusCode} {error.Status.Detail}");
        }

        Assert.Empty(served.Host.Log.Lines);
    }

    [Fact]
    public void AMutatedMessageIsRefusedOrReadAsTheLibraryReadsIt()
    {
        var random = new Random(1);
        var accepted = 0;
        for (var trial = 0; trial < 3000; trial++)
        {
            byte[] message = [.. Unusual];
            message[random.Next(message.Length)] = (byte)random.Next(trial % 2 == 0 ? 256 : 48);
            var expected = Parse(message) is { } request ? Read(Canonical(request)) : null;
            Assert.Equal(expected, Read(message));
            accepted += expected is null ? 0 : 1;
        }

        Assert.InRange(accepted, 300, 2700);
    }

    private static ScoreRequest? Parse(byte[] message)
    {
        try
        {
            return ScoreRequest.Parser.ParseFrom(message);
        }
        catch (InvalidProtocolBufferException)
        {
            return null;
        }
    }

    private static byte[] Canonical(ScoreRequest request) =>
        ScoreRequest.Parser.WithDiscardUnknownFields(true).ParseFrom(request.ToByteArray()).ToByteArray();

    // All that the server takes from a message, or null if it refuses it.
    private static string? Read(byte[] message)
    {
        try
        {
            var target = new ScoreRequest();
            ScoreRequestReader.ReadTarget(message, target);
            using var batch = ScoreRequestReader.ReadColumns(message, TestModels.Churn().Schema);
            return $"{target} {Cells(batch, 0)} {Cells(batch, 1)} {Cells(batch, 2)}";
        }
        catch (Exception error) when (RequestException.From(error) is not null)
        {
            return null;
        }
    }

    private static string Cells(Batch batch, int field) => string.Join(',', batch.Column(field).ToArray());

    private static byte Tag(int field, int type) => (byte)((field << 3) | type);

    private static byte[] Field(int field, ReadOnlySpan<byte> value) =>
        [Tag(field, Delimited), checked((byte)(sbyte)value.Length), .. value];

    private ScoreResponse Score(byte[] message)
    {
        var bytes = Marshallers.Create(message => message, message => message);
        var method = new Method<byte[], byte[]>(MethodType.Unary, "serving.v1.Scoring", "Score", bytes, bytes);
        return ScoreResponse.Parser.ParseFrom(
            served.Host.Channel.CreateCallInvoker().BlockingUnaryCall(method, host: null, default, message));
    }
}
