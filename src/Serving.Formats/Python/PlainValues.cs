using System.Text;
using Serving.Common;

namespace Serving.Formats.Python;

/// <summary>
/// A pickle spells even bytes and arrays as calls. These are recognised by name and become the data that they stand
/// for. Any other call is only recorded.
/// </summary>
internal static class PlainValues
{
    public static object? OfCall(object? maker, object?[] arguments) => maker is PythonName name
        ? (name.Package, name.Name, arguments) switch
        {
            ("_codecs", "encode", [string text, "latin1"]) => (ReadOnlyMemory<byte>)Encoding.Latin1.GetBytes(text),
            ("builtins", "bytes" or "bytearray", []) => ReadOnlyMemory<byte>.Empty,
            ("builtins", "bytearray", [ReadOnlyMemory<byte> bytes]) => bytes,
            ("copyreg", "_reconstructor" or "__newobj__", [var type, ..]) => new PythonObject(type, []),
            ("collections", "OrderedDict" or "defaultdict", _) or ("sklearn", "Bunch", _) => new PythonDictionary(),
            ("numpy", _, _) => OfNumpy(name, arguments),
            _ => new PythonObject(maker, arguments),
        }
        : new PythonObject(maker, arguments);

    public static void SetState(object? target, object? state)
    {
        switch (target)
        {
            case PythonObject instance:
                instance.State = state;
                break;
            case NumpyType type:
                type.Restore(state);
                break;
            case NumpyArray array when state is object?[] and [_, var shape, NumpyType type, bool isFortran, var data]:
                array.Fill(type, NumpyArray.ShapeOf(shape), isFortran, data);
                break;
            default:
                Damage.Unless(target is PythonDictionary, "It gives a state to something that takes none.");
                break;
        }
    }

    /// <summary>Protocol 2 has the names that modules had in Python 2.</summary>
    public static PythonName Name(string module, string name) => new(
        module switch
        {
            "__builtin__" => "builtins",
            "copy_reg" => "copyreg",
            _ => module,
        },
        name);

    private static object? OfNumpy(PythonName function, object?[] arguments) => (function.Name, arguments) switch
    {
        ("dtype", [string code, ..]) => new NumpyType(code),
        ("_reconstruct", _) => new NumpyArray(),
        ("_frombuffer", [var bytes, NumpyType type, var shape, "C" or "F"]) =>
            new NumpyArray().Fill(type, NumpyArray.ShapeOf(shape), arguments[3] is "F", bytes),
        ("scalar", [NumpyType type, ReadOnlyMemory<byte> bytes]) => type.Read(bytes.Span),
        ("_ufunc_reconstruct", [string module, string name]) => new PythonName(module, name),
        _ => new PythonObject(function, arguments),
    };
}
