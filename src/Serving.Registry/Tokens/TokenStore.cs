using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Access tokens. <see cref="RegistrySnapshot.Tokens"/> verifies them.</summary>
public sealed class TokenStore
{
    private readonly RegistryDatabase database;

    internal TokenStore(RegistryDatabase database) => this.database = database;

    public Task<IssuedToken> IssueAsync(
        string name, Role role, string actor, CancellationToken cancellation = default) =>
        database.ReviseAsync(
            async context =>
            {
                Names.CheckToken(name);
                if (await context.Tokens.AnyAsync(token => token.Name == name, cancellation))
                {
                    throw RegistryException.Conflict(
                        $"A token named '{name}' exists already. Revoke it first, or choose another name.");
                }

                var secret = TokenSet.NewSecret();
                var row = new TokenRow
                {
                    Name = name,
                    Role = role,
                    Hash = TokenSet.Hash(secret),
                    CreatedAt = Timestamps.Now(),
                    CreatedBy = actor,
                };
                return new IssuedToken(context.Tokens.Add(row).Entity.ToRecord(), secret);
            },
            cancellation);

    /// <summary>Every token, oldest first.</summary>
    public Task<IReadOnlyList<Token>> ListAsync(CancellationToken cancellation = default) =>
        database.ReadAsync<IReadOnlyList<Token>>(
            async context => [.. (await ReadRowsAsync(context, cancellation)).Select(row => row.ToRecord())],
            cancellation);

    public Task<Token> RevokeAsync(string name, CancellationToken cancellation = default) =>
        database.ReviseAsync(
            async context =>
            {
                var rows = await ReadRowsAsync(context, cancellation);
                var row = rows.Find(token => token.Name == name) ?? throw UnknownToken(rows);
                return context.Tokens.Remove(row).Entity.ToRecord();
            },
            cancellation);

    private static Task<List<TokenRow>> ReadRowsAsync(RegistryContext context, CancellationToken cancellation) =>
        context.Tokens.OrderBy(token => token.Id).ToListAsync(cancellation);

    // The name that was asked for is left out, since a secret given in its place must not be repeated.
    private static RegistryException UnknownToken(List<TokenRow> rows) => RegistryException.NotFound(
        rows.Count == 0
            ? "No token has that name: none has been issued."
            : $"No token has that name. Tokens: {Wording.List(rows.Select(row => row.Name))}.");
}
