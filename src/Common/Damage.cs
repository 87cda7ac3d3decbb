using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;
using Serving.Inference;

namespace Serving.Common;

/// <summary>Reports a file that does not keep to its own format.</summary>
internal static class Damage
{
    /// <summary>Runs a reader that trusts the file's shape, and reports a missing or mistyped part as damage.</summary>
    public static T Guard<T>(string format, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException or JsonException
            or FormatException or OverflowException or KeyNotFoundException or InvalidOperationException
            or IndexOutOfRangeException or ArgumentException or DecoderFallbackException)
        {
            throw new InvalidModelException(
                $"The {format} model is damaged or cut short. Save or copy it again. {error.Message}", error);
        }
    }

    /// <summary>For use inside <see cref="Guard"/>.</summary>
    public static void Unless([DoesNotReturnIf(false)] bool condition, string cause)
    {
        if (!condition)
        {
            throw new InvalidDataException(cause);
        }
    }
}
