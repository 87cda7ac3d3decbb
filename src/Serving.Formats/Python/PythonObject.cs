using System.Globalization;

namespace Serving.Formats.Python;

/// <summary>A class or a function that a file names. Nothing is ever looked up or imported by it.</summary>
internal sealed record PythonName(string Module, string Name)
{
    /// <summary>The top package, such as <c>sklearn</c>. Modules within one move between releases.</summary>
    public string Package => Module.Split('.', 2)[0];

    public override string ToString() => $"{Module}.{Name}";
}

/// <summary>
/// An object as a file describes it: what Python would call to make it, and the state that it would then be given.
/// Other values are null, bool, long, double, string, <see cref="ReadOnlyMemory{T}"/> of bytes, an array for a tuple, a
/// list, <see cref="PythonDictionary"/>, <see cref="PythonName"/> and NumPy's arrays and types.
/// </summary>
internal sealed class PythonObject(object? maker, object?[] arguments)
{
    public object? Maker => maker;

    public object?[] Arguments => arguments;

    public object? State { get; set; }

    /// <summary>Its class, or the function that makes it. Null for a class that the file itself defines.</summary>
    public PythonName? Class => maker as PythonName;

    public PythonDictionary? Attributes => State as PythonDictionary;
}

/// <summary>The entries whose keys are texts or whole numbers, which are all that a model is read by.</summary>
internal sealed class PythonDictionary() : Dictionary<string, object?>(StringComparer.Ordinal)
{
    public void Set(object? key, object? value)
    {
        if (key is string or long)
        {
            this[Convert.ToString(key, CultureInfo.InvariantCulture)!] = value;
        }
    }
}
