using System.Runtime.InteropServices;

namespace Serving.Native.Interface;

// The types of c/serving.h and c/runtime.h.
internal enum Status
{
    Ok,
    InvalidInput,
    InvalidModel,
    OutOfMemory,
    Failed,
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeOptions
{
    public int Threads;
    public int KeepsBadRows;
    public int Explains;
    public byte* ExplainOutput;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeResult
{
    public long Rows;
    public long Columns;
    public double* Values;
    public byte* Warnings;
    public byte* Errors;
    public byte* Explanation;
}

[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeModel
{
    public nint Handle;
    public byte* File;
    public nuint FileSize;
    public byte* Description;
}
