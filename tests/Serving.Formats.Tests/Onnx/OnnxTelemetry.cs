using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Serving.Formats.Tests.Onnx;

/// <summary>ONNX Runtime sends usage events to Microsoft, unless a variable is set before it starts.</summary>
internal static class OnnxTelemetry
{
    [ModuleInitializer]
    internal static void Disable()
    {
        if (OperatingSystem.IsWindows())
        {
            Environment.SetEnvironmentVariable("ORT_DISABLE_TELEMETRY", "1");
        }
        else if (SetVariable([.. "ORT_DISABLE_TELEMETRY\0"u8], [.. "1\0"u8], overwrite: 1) != 0)
        {
            throw new InvalidOperationException("ONNX Runtime's telemetry could not be turned off.");
        }
    }

    // On Unix, .NET keeps a copy of the environment that native code does not see.
    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetVariable(byte[] name, byte[] value, int overwrite);
}
