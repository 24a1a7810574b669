using Signalbox.Dispatch.Forwarding;
using Signalbox.Dispatch.Models;
using Signalbox.ServiceDefaults;
using Signalbox.Wire;
using Signalbox.Wire.Errors;
using Signalbox.Wire.Requests;

namespace Signalbox.Dispatch.Calls;

internal static class ModelRoutes
{
    public static void MapModelRoutes(this IEndpointRouteBuilder routes)
    {
        var services = routes.ServiceProvider;
        var (calls, counts, other) = (services.GetRequiredService<ModelCalls>(), services.GetRequiredService<TokenCounts>(), services.GetRequiredService<OtherRoutes>());
        DirectRoutes.MapPost(routes, "/v1/chat/completions", context => calls.RunAsync(context, WireFormat.Chat));
        DirectRoutes.MapPost(routes, "/v1/messages", context => calls.RunAsync(context, WireFormat.Messages));
        DirectRoutes.MapPost(routes, "/v1/responses", context => calls.RunAsync(context, WireFormat.Responses));
        routes.MapPost("/v1/messages/count_tokens", context => counts.RunAsync(context, WireFormat.Messages));
        routes.MapPost("/v1/responses/input_tokens", context => counts.RunAsync(context, WireFormat.Responses));
        routes.MapPost("/v1/models/{**call}", RunGeminiAsync);
        routes.MapPost("/v1beta/models/{**call}", RunGeminiAsync);

        // Codex tries a WebSocket here first. This status makes it fall back at once.
        routes.MapGet("/v1/responses", (RequestDelegate)(_ => throw new WireException(426, "websocket_not_supported", "WebSockets are not supported. Send the request by POST.")));
        routes.Map("/v1/{**route}", other.RunAsync);

        Task RunGeminiAsync(HttpContext context)
        {
            var call = context.GetRouteValue("call") as string ?? "";
            var colon = call.LastIndexOf(':');
            var (model, action) = (ModelList.NameIn(colon < 0 ? call : call[..colon]), colon < 0 ? "" : call[(colon + 1)..]);
            return action switch
            {
                "generateContent" => calls.RunAsync(context, WireFormat.Gemini, new GeminiRoute(model, Stream: false)),
                "streamGenerateContent" => calls.RunAsync(context, WireFormat.Gemini, new GeminiRoute(model, Stream: true, AsArray: context.Request.Query["alt"] != "sse")),
                "countTokens" => counts.RunAsync(context, WireFormat.Gemini, new GeminiRoute(model, Stream: false)),
                "embedContent" or "batchEmbedContents" => other.RunGeminiEmbeddingAsync(context, model, action),
                _ => throw new WireException(404, "not_found", "The model must be followed by :generateContent, :streamGenerateContent, :countTokens, :embedContent or :batchEmbedContents."),
            };
        }
    }
}
