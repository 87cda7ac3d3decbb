using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Serving.Native.Interface;

/// <summary>
/// .NET ends the process if it cannot find ICU, which small Python images lack. Only the matching of a category in
/// another Unicode form needs it, and without it such a category is warned of as unseen.
/// </summary>
internal static class Globalization
{
    private const int OldestIcu = 60;
    private const int NewestIcu = 99;

    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "This library is its runtime's only program.")]
    internal static void DoWithoutIcuIfAbsent()
    {
        for (var release = NewestIcu; release >= OldestIcu; release--)
        {
            // Formatting a number would need the culture, which is what this must come before.
            var digits = new string([(char)('0' + (release / 10)), (char)('0' + (release % 10))]);
            if (NativeLibrary.TryLoad("libicui18n.so." + digits, out _))
            {
                return;
            }
        }

        AppContext.SetSwitch("System.Globalization.Invariant", true);
    }
}
