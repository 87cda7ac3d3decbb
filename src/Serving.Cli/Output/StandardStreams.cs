using System.Runtime.InteropServices;

namespace Serving.Cli.Output;

/// <summary>Where a command writes: its results as text or as bytes, and everything else.</summary>
internal sealed record StandardStreams(TextWriter Output, Func<Stream> OpenOutput, TextWriter Error)
{
    private const int BrokenPipeSignal = 13;
    private const nint DefaultAction = 0;

    public static StandardStreams OfProcess { get; } = new(Console.Out, OpenAsFilter, Console.Error)
    {
        OutputIsTerminal = !Console.IsOutputRedirected,
        ErrorIsTerminal = !Console.IsErrorRedirected,
    };

    public bool OutputIsTerminal { get; private init; }

    public bool ErrorIsTerminal { get; private init; }

    // The process ends when its reader does, as under `| head`. The runtime would otherwise discard what is written
    // and go on to the end of the input.
    private static Stream OpenAsFilter()
    {
        if (!OperatingSystem.IsWindows())
        {
            Signal(BrokenPipeSignal, DefaultAction);
        }

        return Console.OpenStandardOutput();
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint Signal(int signal, nint action);
}
