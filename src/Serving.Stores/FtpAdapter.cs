using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using FluentFTP;
using FluentFTP.Exceptions;

namespace Serving.Stores;

/// <summary>
/// FTP, plain or with explicit TLS. FluentFTP's whole-file calls retry by themselves, and several of its calls hide
/// failures, so this uses its streams and checks the server's replies.
/// </summary>
internal sealed class FtpAdapter(StoreUrl url) : IAdapter
{
    // The reply both for a file that is not there and for one that may not be read.
    private const string NoFile = "550";

    private readonly Connections<Session> connections = new(cancellation => ConnectAsync(url, cancellation));

    public Task DownloadAsync(string path, Stream target, CancellationToken cancellation) => connections.UseAsync(
        async session =>
        {
            var file = await session.FindAsync(path, cancellation) ?? throw new StoreException(Fault.Missing, "");
            var data = await session.Client.OpenRead(session.At(path), FtpDataType.Binary, 0, -1, cancellation);
            await session.TransferAsync(data, data, target, cancellation);
            RequireWhole(target.Position, file.Size);
        },
        cancellation);

    public Task UploadAsync(string path, Stream content, CancellationToken cancellation) => connections.UseAsync(
        async session =>
        {
            var temporary = FileTrees.TemporaryFor(path);
            await session.MakeFolderAsync(FileTrees.Parent(path), cancellation);
            var data = await session.Client.OpenWrite(session.At(temporary), FtpDataType.Binary, -1, cancellation);
            await session.TransferAsync(data, content, data, cancellation);
            RequireWhole((await session.FindAsync(temporary, cancellation))?.Size, content.Length);
            await session.ReplaceAsync(temporary, path, cancellation);
        },
        cancellation);

    public Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation) =>
        connections.UseAsync(session => session.FindAsync(path, cancellation), cancellation);

    public IAsyncEnumerable<StoredArtifact> ListAsync(string folder, CancellationToken cancellation) =>
        FileTrees.WalkAsync(folder, path => ListFolderAsync(path, mayBeMissing: path == folder, cancellation));

    public Task DeleteAsync(string path, CancellationToken cancellation) => connections.UseAsync(
        async session =>
        {
            if (await session.FindAsync(path, cancellation) is not null)
            {
                Require(await session.SendAsync("DELE", path, cancellation));
            }
        },
        cancellation);

    public Fault? Diagnose(Exception failure) => failure switch
    {
        FtpCommandException { CompletionCode: ['5', ..] } => Fault.Lasting,
        FtpInvalidCertificateException or FtpSecurityNotAvailableException or FtpSanitizeException => Fault.Lasting,
        FtpException => Fault.Passing,
        _ => null,
    };

    public void Dispose() => connections.Dispose();

    private static FtpReply Require(FtpReply reply) =>
        reply.Code is ['2' or '3', ..] ? reply : throw new FtpCommandException(reply);

    private static void RequireWhole(long? sent, long size)
    {
        if (sent != size)
        {
            throw new StoreException(Fault.Passing, $"{sent ?? 0} of its {size} bytes arrived");
        }
    }

    private static async Task<Session> ConnectAsync(StoreUrl url, CancellationToken cancellation)
    {
        // Longer than our own time-out, so these only end an attempt that has been given up.
        var patience = (int)url.Timeout.TotalMilliseconds * 3;
        var config = new FtpConfig
        {
            EncryptionMode = url.Scheme == "ftps" ? FtpEncryptionMode.Explicit : FtpEncryptionMode.None,
            SelfConnectMode = FtpSelfConnectMode.Never,
            DisconnectWithQuit = false,

            // Otherwise it gives up a connection with TLS after 750 commands, which a long listing can take.
            SslSessionLength = 0,
            DataConnectionType = url.Host is ['[', ..] ? FtpDataConnectionType.EPSV : FtpDataConnectionType.PASVEX,
            ConnectTimeout = patience,
            ReadTimeout = patience,
            DataConnectionConnectTimeout = patience,
            DataConnectionReadTimeout = patience,

            // These would change names such as Spark's 'at=10%3A30'. Session.At refuses what could end a command.
            SanitizeUrlEncoding = false,
            SanitizeControlChars = false,
            SanitizeTraversal = false,
        };
        var password = url.Password ?? StoreUrl.Variable("SERVING_FTP_PASSWORD") ?? "";
        var (host, user) = (url.Host.Trim('[', ']'), url.User ?? "anonymous");
        var client = new AsyncFtpClient(host, user, password, url.Port ?? 21, config)
        {
            Encoding = new UTF8Encoding(false),
        };
        FtpTls.ResumeSessions(client);
        try
        {
            await client.Connect(cancellation);
            Require(await client.Execute("TYPE I", cancellation));
            return new(client, await client.GetWorkingDirectory(cancellation));
        }
        catch
        {
            await client.DisposeAsync();
            throw;
        }
    }

    private async IAsyncEnumerable<(string, StoredArtifact?)> ListFolderAsync(
        string folder, bool mayBeMissing, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var (entries, isExact) = await connections.UseAsync(
            async session => (
                await session.ListAsync(folder, mayBeMissing, cancellation),
                session.Client.HasFeature(FtpCapability.MLST)),
            cancellation);
        foreach (var entry in entries)
        {
            // The older kind of listing gives a time to the minute or the day, in no known zone.
            var path = FileTrees.Child(folder, entry.Name);
            yield return (path, entry.Type switch
            {
                FtpObjectType.Directory => null,
                FtpObjectType.File when isExact =>
                    new(path, entry.Size, DateTime.SpecifyKind(entry.RawModified, DateTimeKind.Utc)),
                _ => await FindAsync(path, cancellation),
            });
        }
    }

    /// <param name="Start">The folder in which the user starts.</param>
    private sealed record Session(AsyncFtpClient Client, string Start) : IDisposable
    {
        public string At(string path) => StoreUrl.IsPlain(path) && !path.Contains('\\') && path == path.TrimEnd()
            ? FileTrees.Absolute(path, Start)
            : throw new StoreException(Fault.Lasting, $"FTP cannot carry the name '{path}'. Rename it");

        public Task<FtpReply> SendAsync(string command, string path, CancellationToken cancellation) =>
            Client.Execute($"{command} {At(path)}", cancellation);

        public async Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation)
        {
            var size = await SendAsync("SIZE", path, cancellation);
            if (size.Code == NoFile)
            {
                return null;
            }

            var culture = CultureInfo.InvariantCulture;
            var length = long.Parse(Require(size).Message, culture);
            var time = Require(await SendAsync("MDTM", path, cancellation)).Message.Split('.')[0];
            var writtenAt = DateTimeOffset.ParseExact(time, "yyyyMMddHHmmss", culture, DateTimeStyles.AssumeUniversal);
            return new(path, length, writtenAt);
        }

        public async Task<FtpListItem[]> ListAsync(string folder, bool mayBeMissing, CancellationToken cancellation)
        {
            var entered = await SendAsync("CWD", folder, cancellation);
            if (entered.Code == NoFile && mayBeMissing)
            {
                return [];
            }

            Require(entered);
            var entries = await Client.GetListing(null, FtpListOption.NoPath | FtpListOption.AllFiles, cancellation);
            return Require(Client.LastReply).Code is "226" or "250"
                ? entries
                : throw new StoreException(Fault.Passing, "the listing was cut short");
        }

        public async Task TransferAsync(Stream data, Stream from, Stream to, CancellationToken cancellation)
        {
            await using (data)
            {
                await from.CopyToAsync(to, cancellation);
            }

            Require(await Client.GetReply(cancellation));
        }

        // A folder that cannot be made is reported by the upload into it.
        public async Task MakeFolderAsync(string folder, CancellationToken cancellation)
        {
            if (folder is not ("" or "~") && !(await SendAsync("CWD", folder, cancellation)).Success)
            {
                await MakeFolderAsync(FileTrees.Parent(folder), cancellation);
                await SendAsync("MKD", folder, cancellation);
            }
        }

        // Servers on Windows refuse to rename over a file.
        public async Task ReplaceAsync(string from, string to, CancellationToken cancellation)
        {
            Require(await SendAsync("RNFR", from, cancellation));
            var renamed = await SendAsync("RNTO", to, cancellation);
            Require(renamed.Success ? renamed : await SwapAsync(from, to, cancellation));
        }

        public void Dispose() => Client.Dispose();

        private async Task<FtpReply> SwapAsync(string from, string to, CancellationToken cancellation)
        {
            // Renamed rather than deleted, so that a server that allows no renaming keeps the file.
            var aside = FileTrees.TemporaryFor(to);
            Require(await SendAsync("RNFR", to, cancellation));
            Require(await SendAsync("RNTO", aside, cancellation));
            Require(await SendAsync("RNFR", from, cancellation));
            Require(await SendAsync("RNTO", to, cancellation));
            return await SendAsync("DELE", aside, cancellation);
        }
    }
}
