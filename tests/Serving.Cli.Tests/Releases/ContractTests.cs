using System.CommandLine;
using System.Reflection;
using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Serving.Inference;
using Serving.Server;

namespace Serving.Cli.Tests.Releases;

/// <summary>
/// What programs may rely on, a line for each fact, in tests/Releases/contract. A line may never go. A new one must be
/// recorded, which running these with SERVING_RECORD=1 does.
/// </summary>
public sealed class ContractTests
{
    [Fact]
    public void TheCommandLineKeepsItsCommandsAndFlags() =>
        Hold("cli", Facts(new ServingCommand(), "serving").Concat(Limits.All.Select(limit => limit.Variable)));

    [Fact]
    public async Task TheOpenApiDocumentKeepsItsRoutesParametersAndFields()
    {
        using var home = new TemporaryFolder();
        await using var server = await ModelServer.StartAsync(new() { Home = home.Root, Port = 0, GrpcPort = 0 });
        using var http = new HttpClient { BaseAddress = server.HttpAddress };
        var document = JsonNode.Parse(await http.GetStringAsync("/openapi/v1.json"))!;

        var operations = document["paths"]!.AsObject().SelectMany(
            path => path.Value!.AsObject().SelectMany(method => Facts($"{method.Key} {path.Key}", method.Value!)));
        var schemas = document["components"]!["schemas"]!.AsObject();
        Hold("http", operations.Concat(schemas.SelectMany(schema => Fields(schema.Key, schema.Value))));
    }

    [Fact]
    public void TheProtosKeepTheirFieldsAndMethods()
    {
        var files = ((Assembly[])[typeof(Model).Assembly, typeof(ModelServer).Assembly])
            .SelectMany(assembly => assembly.GetTypes())
            .Where(type => type.Name.EndsWith("Reflection", StringComparison.Ordinal))
            .Select(type => (FileDescriptor)type.GetProperty("Descriptor")!.GetValue(null)!)
            .ToList();
        var methods = files.SelectMany(file => file.Services).SelectMany(service => service.Methods).Select(method =>
            $"{method.FullName}({method.InputType.Name}) {method.OutputType.Name} streams={method.IsServerStreaming}");

        Hold("protos", files.SelectMany(file => file.MessageTypes).SelectMany(Facts).Concat(methods));
    }

    [Fact]
    public void TheLibraryKeepsItsPublicMembers()
    {
        const BindingFlags Declared =
            BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;
        string[] generated = ["Equals", "GetHashCode", "ToString", "Deconstruct", "<Clone>$", "value__"];

        Hold("library", typeof(Model).Assembly.GetExportedTypes().SelectMany(type => type.GetMembers(Declared)
            .Where(member => member is not MethodInfo { IsSpecialName: true } && !generated.Contains(member.Name))
            .Select(member => $"{type.FullName}: {member}".Replace("Serving.Inference.", "").Replace("System.", ""))));
    }

    private static void Hold(string name, IEnumerable<string> facts)
    {
        var path = RepositoryFiles.PathOf($"tests/Releases/contract/{name}.txt");
        var today = facts.ToList();
        if (Environment.GetEnvironmentVariable("SERVING_RECORD") == "1")
        {
            File.WriteAllLines(path, File.ReadAllLines(path).Union(today).Order(StringComparer.Ordinal));
        }

        var recorded = File.ReadAllLines(path);
        Assert.True(!recorded.Except(today).Any(), $"Released, and now gone:\n{Lines(recorded.Except(today))}");
        Assert.True(!today.Except(recorded).Any(), $"Record with SERVING_RECORD=1:\n{Lines(today.Except(recorded))}");
    }

    private static string Lines(IEnumerable<string> facts) => string.Join('\n', facts);

    private static IEnumerable<string> Facts(Command command, string path) =>
    [
        path,
        .. command.Arguments.Select((argument, index) => $"{path} argument {index + 1}: {argument.Name}"),
        .. command.Options.Select(option => $"{path} {option.Name}{(option.Required ? " (required)" : "")}"),
        .. command.Subcommands.Where(below => !below.Hidden).SelectMany(below => Facts(below, $"{path} {below.Name}")),
    ];

    private static IEnumerable<string> Facts(string operation, JsonNode node) =>
    [
        operation,
        .. (node["parameters"]?.AsArray() ?? []).Select(given => $"{operation} {given!["in"]} {given["name"]}"),
        .. Bodies($"{operation} request", node["requestBody"]),
        .. node["responses"]!.AsObject().SelectMany(reply => Bodies($"{operation} {reply.Key}", reply.Value)),
    ];

    private static IEnumerable<string> Bodies(string owner, JsonNode? body) => (body?["content"]?.AsObject() ?? [])
        .SelectMany(media => Fields($"{owner} {media.Key}", media.Value!["schema"]));

    private static IEnumerable<string> Fields(string owner, JsonNode? node) => node is not JsonObject schema ? [] :
    [
        $"{owner}: {(schema["$ref"] ?? schema["type"])?.ToJsonString().Replace("#/components/schemas/", "")}".Trim(),
        .. (schema["enum"]?.AsArray() ?? []).Select(value => $"{owner} = {value}"),
        .. (schema["properties"]?.AsObject() ?? []).SelectMany(field => Fields($"{owner}.{field.Key}", field.Value)),
        .. Fields($"{owner}[]", schema["items"]),
        .. ((schema["anyOf"] ?? schema["oneOf"])?.AsArray() ?? []).SelectMany(choice => Fields(owner, choice)),
    ];

    private static IEnumerable<string> Facts(MessageDescriptor message) =>
    [
        .. message.Fields.InFieldNumberOrder().Select(field =>
            $"{field.FullName} = {field.FieldNumber}: {field.FieldType}{(field.IsRepeated ? ", repeated" : "")}"),
        .. message.EnumTypes.SelectMany(type => type.Values).Select(value => $"{value.FullName} = {value.Number}"),
        .. message.NestedTypes.SelectMany(Facts),
    ];
}
