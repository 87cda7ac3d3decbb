using System.Globalization;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

// The wire benchmark's yardstick: Kestrel with no routing, logging or settings files, which reads each request's body
// and answers a constant. Its argument is the port.
var reply = """{"prediction":0.5}"""u8.ToArray();
var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
{
    kestrel.AddServerHeader = false;
    kestrel.Listen(IPAddress.Loopback, int.Parse(args[0], CultureInfo.InvariantCulture));
});

var application = builder.Build();
application.Run(async context =>
{
    for (var isRead = false; !isRead;)
    {
        var read = await context.Request.BodyReader.ReadAsync();
        context.Request.BodyReader.AdvanceTo(read.Buffer.End);
        isRead = read.IsCompleted;
    }

    context.Response.ContentType = "application/json";
    context.Response.ContentLength = reply.Length;
    await context.Response.BodyWriter.WriteAsync(reply);
});
application.Run();
