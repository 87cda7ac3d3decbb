using System.Security.Cryptography;
using Google.Protobuf;
using Serving.Inference.Compatibility;
using Serving.Inference.Drift;

namespace Serving.Inference.Files;

/// <summary>Our own model file: protobuf with a format version and a checksum. Equal models give equal bytes.</summary>
public static class ModelFile
{
    public const string Extension = ".model";

    private const string SignatureText = "serving-model";

    private static readonly byte[] FirstBytes = new Stored.Envelope { Signature = SignatureText }.ToByteArray();

    /// <summary>Whether the content begins as a model file does. It may still be damaged.</summary>
    public static bool IsModelFile(ReadOnlySpan<byte> content) => content.StartsWith(FirstBytes);

    public static byte[] Write(Model model) =>
        Seal(ModelMessages.ToMessage(model).ToByteString(), FormatVersions.NeededBy(model));

    /// <exception cref="InvalidModelException">The content is not a whole, valid model file.</exception>
    public static Model Read(ReadOnlySpan<byte> content) =>
        ModelMessages.FromMessage(Parse(Stored.Model.Parser, content));

    /// <summary>Skips the steps, and so takes a moment however large the model is. The file must be valid.</summary>
    public static Signature ReadSignature(ReadOnlySpan<byte> content) =>
        ModelMessages.FromMessage(Parse(Stored.Signature.Parser.WithDiscardUnknownFields(true), content));

    /// <summary>A file of the same form that holds nothing but a reference.</summary>
    public static byte[] Write(Reference reference) => Seal(
        new Stored.Model { Reference = ReferenceMessages.ToMessage(reference) }.ToByteString(),
        FormatVersions.NeededBy(reference));

    public static Reference ReadReference(ReadOnlySpan<byte> content) =>
        ReferenceMessages.FromMessage(Parse(Stored.Model.Parser, content).Reference ?? new Stored.Reference());

    internal static byte[] Seal(ByteString model, uint formatVersion = FormatVersions.First) => new Stored.Envelope
    {
        Signature = SignatureText,
        FormatVersion = formatVersion,
        Checksum = ByteString.CopyFrom(SHA256.HashData(model.Span)),
        Model = model,
    }.ToByteArray();

    private static T Parse<T>(MessageParser<T> parser, ReadOnlySpan<byte> content)
        where T : IMessage<T>
    {
        InvalidModelException.ThrowUnless(!content.IsEmpty, "The model file is empty.");
        InvalidModelException.ThrowUnless(IsModelFile(content), "The file is not a Serving model file, or is damaged.");
        try
        {
            return parser.ParseFrom(Unseal(content));
        }
        catch (InvalidProtocolBufferException error)
        {
            throw new InvalidModelException("The model file is damaged: it is cut short or garbled.", error);
        }
    }

    private static ByteString Unseal(ReadOnlySpan<byte> content)
    {
        var envelope = Stored.Envelope.Parser.ParseFrom(content);
        InvalidModelException.ThrowUnless(
            envelope.FormatVersion <= FormatVersions.Newest,
            $"The model file has format {envelope.FormatVersion}, and this release reads up to " +
            $"{FormatVersions.Newest}. Upgrade Serving to load it.");
        InvalidModelException.ThrowUnless(
            envelope.FormatVersion > 0 && envelope.Checksum.Span.SequenceEqual(SHA256.HashData(envelope.Model.Span)),
            "The model file is damaged: its content does not match its checksum.");
        return envelope.Model;
    }
}
