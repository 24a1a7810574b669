using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.Extensions.DependencyInjection;

namespace Signalbox.ServiceDefaults;

/// <summary>
/// Routes that are found by their exact path. The framework's table compiles the handler of every route at its first use,
/// which takes over a second in the standalone form, and a model's call need not wait for that.
/// </summary>
public sealed class DirectRoutes
{
    private readonly Dictionary<string, Endpoint> _posts = [];

    /// <summary>The table has the route too, for other spellings and for the API's description. It can take no conventions.</summary>
    public static void MapPost(IEndpointRouteBuilder routes, string path, RequestDelegate handler)
    {
        routes.MapPost(path, handler);
        routes.ServiceProvider.GetRequiredService<DirectRoutes>()._posts.Add(path, new RouteEndpointBuilder(handler, RoutePatternFactory.Parse(path), 0) { DisplayName = $"HTTP: POST {path}" }.Build());
    }

    /// <summary>In place of <c>UseRouting</c>, which leaves a request alone that has its endpoint.</summary>
    public static void UseRouting(IApplicationBuilder app)
    {
        var posts = app.ApplicationServices.GetRequiredService<DirectRoutes>()._posts;
        app.Use((context, next) =>
        {
            context.SetEndpoint(HttpMethods.IsPost(context.Request.Method) ? posts.GetValueOrDefault(context.Request.Path.Value ?? "") : null);
            return next(context);
        });
        app.UseRouting();
    }
}
