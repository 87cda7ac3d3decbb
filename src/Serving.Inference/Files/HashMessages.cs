using System.Collections.Immutable;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Inference.Files;

/// <summary>Converts hashed categories and hash lookups to and from their protobuf messages.</summary>
internal static class HashMessages
{
    public static Stored.CategoryHashes? ToMessage(CategoryHashes? hashes) =>
        hashes is null ? null : new() { Known = { hashes.Known }, AreAll = hashes.AreAll };

    public static CategoryHashes? FromMessage(Stored.CategoryHashes? message) =>
        message is null ? null : new(message.Known, message.AreAll);

    public static Stored.HashLookup ToMessage(HashLookupStep lookup) =>
        new() { Keys = { lookup.Keys }, Values = { lookup.Values }, Otherwise = { lookup.Otherwise } };

    public static HashLookupStep FromMessage(Stored.HashLookup message, ImmutableArray<int> inputs) =>
        new(inputs, [.. message.Keys], [.. message.Values], [.. message.Otherwise]);
}
