using Microsoft.Extensions.Diagnostics.HealthChecks;
using Signalbox.Contracts.Keys;
using Signalbox.Gateway.Audit;
using Signalbox.Gateway.Keys;
using Signalbox.Gateway.Tokens;
using Signalbox.Persistence.Events;
using Signalbox.ServiceDefaults;

namespace Signalbox.Gateway;

public static class GatewayService
{
    /// <summary>Needs an <see cref="IKeyFeed"/> and an <see cref="Installation"/> from the host.</summary>
    public static IHostApplicationBuilder AddGateway(this IHostApplicationBuilder builder)
    {
        builder.Services.AddRunning<KeyDirectory>().AddRunning<EdgeReporter>().AddSingleton<TenantSelection>().AddSingleton<PublishedDescription>().AddSingleton<EdgeMetrics>();
        builder.Services.AddSingleton<TokenChecker>().AddSingleton<Credentials>().AddCors();
        builder.Services.AddHealthChecks().AddCheck<KeyDirectory>("keys", HealthStatus.Unhealthy, [ServiceHost.ServingTag]);
        return builder.AddConsumer<KeysChangedConsumer, KeysChanged>("gateway-keys");
    }

    public static WebApplication MapGateway(this WebApplication app)
    {
        app.UseTrustedProxies();
        app.UseAllowedOrigins();

        // Before routing, since the edge can change the path.
        DirectRoutes.UseRouting(app.UseMiddleware<EdgeMiddleware>());
        app.MapCallerRoutes();
        app.MapGet(ApiDescription.Path, async (PublishedDescription description) => Results.Text(await description.ReadAsync(), "application/json"));
        return app;
    }
}
