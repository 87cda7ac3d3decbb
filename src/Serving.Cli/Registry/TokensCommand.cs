using System.CommandLine;
using Serving.Cli.Output;
using Serving.Registry;

namespace Serving.Cli.Registry;

internal sealed class TokensCommand : Subcommand
{
    public TokensCommand()
        : base("tokens", "List, issue and revoke access tokens")
    {
        Add(new IssueCommand());
        Add(new RevokeCommand());
    }

    protected override async Task RunAsync(Invocation call)
    {
        var tokens = await call.ListAsync(registry => registry.Tokens.ListAsync(call.Cancellation));
        call.Report(tokens.Select(token => Describe(token)), () => Terminal.WriteTable(
            ["name", "role", "created", "by"],
            tokens.Select(token =>
                new object[] { token.Name, Choices.NameOf(token.Role), token.CreatedAt, token.CreatedBy })));
    }

    private static object Describe(Token token) =>
        new { token.Name, Role = Choices.NameOf(token.Role), token.CreatedAt, token.CreatedBy };

    private sealed class IssueCommand : Subcommand
    {
        private readonly Argument<string> name = new("NAME") { Description = "Who or what the token is for" };
        private readonly Option<Role?> role = Choices.Option<Role>("--role", "By default, predict");

        public IssueCommand()
            : base("issue", "Make a token and print its secret, which cannot be shown again") => Declare(name, role);

        protected override async Task RunAsync(Invocation call)
        {
            using var registry = await call.OpenOrCreateHomeAsync();
            var (token, secret) = await registry.Tokens.IssueAsync(
                call.Get(name), call.Get(role) ?? Role.Predict, Invocation.Actor, call.Cancellation);
            var issued = new { token.Name, Role = Choices.NameOf(token.Role), Token = secret };
            call.Report(issued, () => Terminal.Write(secret));
        }
    }

    private sealed class RevokeCommand : Subcommand
    {
        private readonly Argument<string> name = new("NAME") { Description = "The token's name" };

        public RevokeCommand()
            : base("revoke", "Revoke a token") => Declare(name);

        protected override async Task RunAsync(Invocation call)
        {
            using var registry = await call.OpenHomeAsync();
            var token = await registry.Tokens.RevokeAsync(call.Get(name), call.Cancellation);
            call.Report(Describe(token), () => Terminal.Write($"Revoked {token.Name}."));
        }
    }
}
