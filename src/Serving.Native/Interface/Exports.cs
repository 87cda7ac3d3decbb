using System.Runtime.InteropServices;
using Serving.Formats;
using Serving.Inference;
using Serving.Native.Arrow;
using Serving.Native.Models;

namespace Serving.Native.Interface;

/// <summary>
/// What c/serving.c calls. Each pointer is valid for the call, as c/serving.h requires of its callers. An exception
/// that left one of these would end the process, so each catches them all.
/// </summary>
internal static unsafe class Exports
{
    [UnmanagedCallersOnly(EntryPoint = "runtime_load")]
    private static Status Load(
        byte* content, nuint size, byte* options, ArrowArrayStream* reference, NativeModel* result, byte** message)
    {
        try
        {
            var imported = ModelImporter.Import(Bytes(content, size).ToArray(), ImportJson.Read(Text(options)));
            var model = new LoadedModel(imported);
            model = reference is null ? model : model.WithReference(new ArrowStream(reference));
            var file = model.WriteFile();
            *result = new NativeModel
            {
                Description = CallerMemory.Copy(Descriptions.Of(model.Imported)),
                File = CallerMemory.Copy(file),
                FileSize = (nuint)file.Length,
                Handle = GCHandle<LoadedModel>.ToIntPtr(new(model)),
            };
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Report(error, message);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "runtime_zip_folder")]
    private static Status ZipFolder(byte* path, byte** content, nuint* size, byte** message)
    {
        try
        {
            var zip = ModelImporter.Zip(Text(path) ?? "");
            *content = CallerMemory.Copy(zip);
            *size = (nuint)zip.Length;
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Report(error, message);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "runtime_score_arrow")]
    private static Status ScoreArrow(
        nint handle, ArrowArrayStream* rows, NativeOptions* options, NativeResult* result, byte** message)
    {
        try
        {
            using var call = Begin(handle, options);
            call.Score(new ArrowStream(rows));
            *result = Finish(call);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Report(error, message);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "runtime_score_json")]
    private static Status ScoreJson(
        nint handle, byte* json, nuint size, NativeOptions* options, NativeResult* result, byte** message)
    {
        try
        {
            using var call = Begin(handle, options);
            call.Score(Bytes(json, size));
            *result = Finish(call);
            return Status.Ok;
        }
        catch (Exception error)
        {
            return Report(error, message);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "runtime_release")]
    private static void Release(nint handle) => GCHandle<LoadedModel>.FromIntPtr(handle).Dispose();

    private static ScoringCall Begin(nint handle, NativeOptions* options)
    {
        var scorer = GCHandle<LoadedModel>.FromIntPtr(handle).Target.ScorerFor(options->Threads);
        var explainer = options->Explains == 0 ? null : scorer.ExplainerOf(Text(options->ExplainOutput));
        return new ScoringCall(scorer, explainer, options->KeepsBadRows != 0);
    }

    private static NativeResult Finish(ScoringCall call) => new()
    {
        Rows = call.Results.RowCount,
        Columns = call.Results.Width,
        Warnings = CallerMemory.CopyLines(call.Warnings),
        Errors = CallerMemory.CopyLines(call.Errors),
        Explanation = call.Method is { } method ? CallerMemory.Copy(Descriptions.Of(method)) : null,
        Values = call.Results.HandOver(),
    };

    private static Status Report(Exception error, byte** message)
    {
        try
        {
            var cause = error is AggregateException or TypeInitializationException ? error.GetBaseException() : error;
            var status = cause switch
            {
                InvalidModelException => Status.InvalidModel,
                InvalidInputException or InvalidDataException => Status.InvalidInput,
                IOException or UnauthorizedAccessException => Status.InvalidInput,
                OutOfMemoryException => Status.OutOfMemory,
                _ => Status.Failed,
            };
            var text = status == Status.Failed ? $"This is a bug in Serving: {cause}" : cause.Message;
            *message = CallerMemory.Copy(text);
            return status;
        }
        catch (OutOfMemoryException)
        {
            return Status.OutOfMemory;
        }
    }

    private static string? Text(byte* utf8) => Marshal.PtrToStringUTF8((nint)utf8);

    private static ReadOnlySpan<byte> Bytes(byte* start, nuint size) => size <= (nuint)Array.MaxLength
        ? new(start, (int)size)
        : throw new InvalidInputException("A model's file, or a text of JSON, must be smaller than 2 GiB.");
}
