using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Signalbox.Contracts;
using Signalbox.ServiceDefaults.Errors;

namespace Signalbox.ServiceDefaults;

/// <summary>What every Signalbox process has, in either topology.</summary>
public static class ServiceHost
{
    public const int MaxBodyBytes = 32 * 1024 * 1024;

    /// <summary>Marks the health checks without which a process cannot serve. A broker outage is not one.</summary>
    public const string ServingTag = "serving";

    /// <param name="noticeSeconds">How long it goes on taking requests after it has been told to stop, unless a setting says otherwise.</param>
    public static WebApplicationBuilder AddHostDefaults(this WebApplicationBuilder builder, int noticeSeconds = 0)
    {
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            // Above our own limit, so that Kestrel drains a refused body and the client gets to read why.
            kestrel.Limits.MaxRequestBodySize = 4L * MaxBodyBytes;
        });
        Drain.AddTo(builder, noticeSeconds);
        builder.Services.Configure<RouteHandlerOptions>(handlers => handlers.ThrowOnBadRequest = true);
        builder.Services.ConfigureHttpJsonOptions(json => UseApiConventions(json.SerializerOptions));
        builder.Services.AddSingleton(TimeProvider.System).AddSingleton<PublicAddress>().AddSingleton<DirectRoutes>();
        builder.Services.AddApiDescription().AddHealthChecks();

        builder.Logging
            .AddSimpleConsole(console => console.SingleLine = true)
            .AddFilter("Microsoft", LogLevel.Warning)
            .AddFilter("System", LogLevel.Warning)
            .AddFilter("MassTransit", LogLevel.Warning)
            .AddFilter("Yarp", LogLevel.Error)
            // These repeat, with stack traces, failures that our own code reports in a line.
            .AddFilter("Microsoft.EntityFrameworkCore", LogLevel.Critical)
            .AddFilter("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical)
            .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.Critical)
            // While this is on at any level, ASP.NET starts an activity and a log scope for each request.
            .AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);
        return builder.AddTelemetry();
    }

    /// <summary>JSON as the management API and the services between them write it.</summary>
    public static JsonSerializerOptions UseApiConventions(JsonSerializerOptions options)
    {
        options.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
        options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false));
        return options;
    }

    public static WebApplication UseHostDefaults(this WebApplication app)
    {
        app.Use((context, next) => context.Request.Path == "/health/live" ? context.Response.WriteAsJsonAsync(new { Status = "ok" }) : next(context));
        app.UseMiddleware<ErrorMiddleware>();
        app.MapHealthChecks("/health", new HealthCheckOptions
        {
            Predicate = check => check.Tags.Contains(ServingTag),
            ResponseWriter = (context, report) =>
                context.Response.WriteAsJsonAsync(new { Status = report.Status == HealthStatus.Healthy ? "ok" : "unavailable" }),
        });
        return app;
    }

    /// <summary>Builds and runs a host. A fault in its set-up ends in one line and exit code 1.</summary>
    public static async Task<int> RunAsync(Func<WebApplication> build)
    {
        try
        {
            await using var app = build();
            try
            {
                await app.StartAsync();
            }
            catch
            {
                // Otherwise the services that did start report their cancellation as a crash.
                app.Lifetime.StopApplication();
                throw;
            }

            await app.WaitForShutdownAsync();
            return 0;
        }
        catch (SetupException fault)
        {
            Operator.Warn(fault.Message);
            return 1;
        }
        catch (Exception fault) when (fault is SocketException or IOException { InnerException: AddressInUseException })
        {
            Operator.Warn($"Cannot listen on this address: {fault.Message.TrimEnd('.')}. Choose another with --port or --host.");
            return 1;
        }
    }

    /// <summary>Registers a background service that others can also be given.</summary>
    public static IServiceCollection AddRunning<T>(this IServiceCollection services)
        where T : class, IHostedService => services.AddSingleton<T>().AddHostedService(provider => provider.GetRequiredService<T>());

    /// <summary>Whether it is for Identity's pages, protocols or metadata, which take no key.</summary>
    public static bool IsForSignIn(this HttpRequest request) => request.Path.StartsWithSegments("/oauth2") || request.Path.StartsWithSegments("/.well-known");

    public static bool IsHealthProbe(this HttpRequest request) => request.Path.StartsWithSegments("/health", out var rest) && rest.Value is null or "" or "/";
}
