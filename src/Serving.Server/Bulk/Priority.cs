using System.Runtime.InteropServices;

namespace Serving.Server.Bulk;

/// <summary>Tells the operating system that a thread can wait. Where that is forbidden, nothing changes.</summary>
internal static class Priority
{
    // About a tenth of the share of a usual thread, so that a server at full load still gets bulk work done.
    private const int Niceness = 10;

    // From Linux 6.12, a thread that wakes takes the core at once from one that asked for a longer time slice.
    private const ulong SliceNanoseconds = 20_000_000;

    private const int OneThread = 0;

    [ThreadStatic]
    private static bool isLowered;

    public static void LowerThisThread()
    {
        if (isLowered)
        {
            return;
        }

        isLowered = true;

        // On Linux, .NET's thread priorities have no effect.
        if (!OperatingSystem.IsLinux())
        {
            Thread.CurrentThread.Priority = ThreadPriority.BelowNormal;
            return;
        }

        // The main thread has the priority that the process was given. This one may have inherited a lower one.
        var nice = GetPriority(OneThread, Environment.ProcessId) + Niceness;
        var attributes = new SchedulingAttributes(
            Marshal.SizeOf<SchedulingAttributes>(), Nice: nice, Runtime: SliceNanoseconds);
        if (SetAttributesCall is { } number)
        {
            _ = SystemCall(number, thread: 0, attributes, flags: 0);
        }
    }

    // The number of sched_setattr, for which only recent C libraries have a function.
    private static nint? SetAttributesCall => RuntimeInformation.ProcessArchitecture switch
    {
        Architecture.X64 => 314,
        Architecture.Arm64 => 274,
        _ => null,
    };

    [DllImport("libc", EntryPoint = "getpriority")]
    private static extern int GetPriority(int kind, int id);

    [DllImport("libc", EntryPoint = "syscall")]
    private static extern nint SystemCall(nint number, nint thread, in SchedulingAttributes attributes, nint flags);

    /// <summary>Linux's <c>sched_attr</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct SchedulingAttributes(
        int Size,
        int Policy = 0,
        ulong Flags = 0,
        int Nice = 0,
        int RealTimePriority = 0,
        ulong Runtime = 0,
        ulong Deadline = 0,
        ulong Period = 0);
}
