using Serving.Formats.Python;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn;

/// <summary>A saved Python object, with its attributes and its place in the pipeline.</summary>
internal sealed class Estimator
{
    public const string OwnCodeAdvice =
        "Serving runs no Python. Use scikit-learn's own classes there, or compute that step before the pipeline " +
        "and send its result as columns.";

    private const int MostDepth = 64;
    private const int CostOfAnEstimator = 16;

    private readonly PythonDictionary attributes;
    private readonly Estimator? parent;
    private readonly string role;
    private readonly int depth;

    /// <param name="role">What its parent calls it.</param>
    public Estimator(object? saved, SavedValues values, Estimator? parent = null, string role = "")
    {
        (Saved, Values, this.parent, this.role) = (saved, values, parent, role);
        depth = (parent?.depth ?? 0) + 1;
        InvalidModelException.ThrowUnless(depth <= MostDepth, "The model's estimators are nested too deeply.");
        values.Spend(CostOfAnEstimator);
        attributes = (saved as PythonObject)?.Attributes ?? [];
        (Package, Class) = NameOf(saved);
        Release = Text("_sklearn_version")?.Split('.') is [var major, var minor, ..]
            ? Version.Parse($"{major}.{string.Concat(minor.TakeWhile(char.IsAsciiDigit))}")
            : parent?.Release;
    }

    public object? Saved { get; }

    public SavedValues Values { get; }

    /// <summary>Empty for a class that the file itself defines.</summary>
    public string Package { get; }

    public string Class { get; }

    /// <summary>The release of scikit-learn that saved it, where it or a parent says.</summary>
    public Version? Release { get; }

    public IEnumerable<string> AttributeNames => attributes.Keys;

    /// <summary>Such as <c>Pipeline > 'scale' (StandardScaler)</c>.</summary>
    public string Place => parent is null
        ? UserText.Quote(Class).Trim('\'')
        : $"{parent.Place} > {UserText.Quote(role)} ({UserText.Quote(Class).Trim('\'')})";

    /// <summary>Null where the attribute is absent or None.</summary>
    public object? this[string name] => attributes.GetValueOrDefault(name);

    /// <summary>Whether it is from this release of scikit-learn 1, or a later one.</summary>
    public bool Since(int minor) => Release is null || Release >= new Version(1, minor);

    public bool Has(string name) => this[name] is not null;

    public object Required(string name) => this[name] ?? throw new InvalidModelException(name.EndsWith('_')
        ? $"{Place} has not been fitted: it lacks {name}. Call fit, and then save the model."
        : $"{Place} lacks its attribute {name}. Save it again with a release of scikit-learn that Serving knows.");

    public bool Flag(string name) => this[name] is true or (long and not 0L);

    public string? Text(string name) => this[name] as string;

    /// <summary>A setting's value, which must be one that is understood.</summary>
    public string Choice(string name, params string[] known) => Text(name) is { } value && known.Contains(value)
        ? value
        : throw Unsupported($"{name}={Describe(this[name])}", $"Serving knows {UserText.List(known)}.");

    public double Number(string name) => SavedValues.Number(Required(name));

    public int Integer(string name) => checked((int)Number(name));

    public double[] Numbers(string name) => Values.Numbers(Required(name));

    public int[] Integers(string name) => Values.Integers(Required(name));

    public double[][] Rows(string name) => Values.Rows(Required(name));

    public object?[] Items(string name) => Values.Items(Required(name));

    public Estimator Child(string name) => Child(Required(name), name);

    public Estimator Child(object? saved, string itsRole) => new(saved, Values, this, itsRole);

    public Estimator[] Children(string name) =>
        [.. Items(name).Select((child, index) => Child(child, $"{name}[{index}]"))];

    /// <summary>The members of a list of tuples, each of which starts with a name and an estimator.</summary>
    public (string Name, Estimator Member)[] NamedChildren(string name) =>
    [
        .. Items(name).Select(Values.Items).Select(pair => ($"{pair[0]}", Child(pair[1], $"{pair[0]}"))),
    ];

    public InvalidModelException Unsupported(string what, string advice) =>
        new($"Not supported in this Python model: {what}, at {Place}. {advice}");

    /// <summary>A value as a message shows it.</summary>
    public static string Describe(object? value) => value switch
    {
        null => "None",
        string text => UserText.Quote(text),
        PythonName name => UserText.Quote(name.ToString()),
        PythonObject { Class.Package: "cloudpickle" or "dill" } => "a lambda or a function of your own",
        _ => SavedValues.Spell(value) ?? UserText.Quote(NameOf(value).Class),
    };

    // cloudpickle saves a class of the user's own by value, as a call whose second argument is its name.
    private static (string Package, string Class) NameOf(object? saved) => saved switch
    {
        PythonObject { Class: { } name } => (name.Package, name.Name),
        PythonObject { Maker: PythonObject { Arguments: [_, string name, ..] } } => ("", name),
        PythonName name => ("", name.Name),
        string word => ("", word),
        null => ("", "None"),
        PythonDictionary => ("builtins", "dict"),
        NumpyArray => ("numpy", "ndarray"),
        IReadOnlyList<object?> => ("builtins", "list"),
        _ => ("builtins", "object"),
    };
}
