using System.Security.Cryptography;
using Serving.Registry;

namespace Serving.Server.Access;

/// <summary>
/// Lets whoever started the server into its page. What the server prints may end up in a log, so it prints a code that
/// is good once and briefly, for a token that lives only in this process.
/// </summary>
internal sealed class LocalSignIn(TimeProvider clock)
{
    /// <summary>The token's name in the history.</summary>
    public const string Name = "sign-in-link";

    public static readonly TimeSpan CodeLife = TimeSpan.FromMinutes(15);
    public static readonly TimeSpan TokenLife = TimeSpan.FromHours(12);

    private Secret? code;
    private volatile Secret? token;

    /// <summary>Any earlier code stops working.</summary>
    public string IssueCode()
    {
        var text = RandomNumberGenerator.GetHexString(32, lowercase: true);
        code = Keep(text, CodeLife);
        return text;
    }

    /// <returns>The token, or null if the code is wrong, used or too old.</returns>
    public string? Redeem(string offered)
    {
        var held = code;
        if (!Accepts(held, offered) || Interlocked.CompareExchange(ref code, null, held) != held)
        {
            return null;
        }

        var text = TokenSet.NewSecret();
        token = Keep(text, TokenLife);
        return text;
    }

    public bool Matches(string offered) => Accepts(token, offered);

    public void SignOut() => token = null;

    private Secret Keep(string text, TimeSpan life) => new(TokenSet.Hash(text), clock.GetUtcNow() + life);

    private bool Accepts(Secret? secret, string offered) =>
        secret is not null
        && clock.GetUtcNow() < secret.ExpiresAt
        && CryptographicOperations.FixedTimeEquals(secret.Hash, TokenSet.Hash(offered));

    private sealed class Secret(byte[] hash, DateTimeOffset expiresAt)
    {
        public byte[] Hash => hash;

        public DateTimeOffset ExpiresAt => expiresAt;
    }
}
