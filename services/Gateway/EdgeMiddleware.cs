using Signalbox.Contracts.Identity;
using Signalbox.Contracts.Keys;
using Signalbox.Contracts.Tenants;
using Signalbox.Gateway.Audit;
using Signalbox.Gateway.Keys;
using Signalbox.ServiceDefaults;
using Signalbox.ServiceDefaults.Callers;
using Signalbox.ServiceDefaults.Errors;
using Signalbox.ServiceDefaults.Suite;
using Signalbox.Wire.Errors;

namespace Signalbox.Gateway;

/// <summary>The front door: names the request, finds out who is calling, refuses what no service should see, and notes every denial.</summary>
internal sealed class EdgeMiddleware(
    RequestDelegate next, KeyDirectory keys, Credentials credentials, TenantSelection selection, EdgeReporter reporter, EdgeMetrics metrics,
    Installation installation, ServiceSigner signer, PublicAddress address, TimeProvider clock)
{
    private const string HowToSendAKey = "Send a Signalbox key (rk_…) or token as 'Authorization: Bearer', 'x-api-key', 'x-goog-api-key' or 'X-Weave-Router-Key'.";

    public async Task InvokeAsync(HttpContext context)
    {
        metrics.Watch(context);

        // Never the client's own id: this one is the ledger's primary key.
        var (request, now, named) = (context.Request, clock.GetUtcNow(), selection.Take(context.Request));
        context.Response.Headers["x-request-id"] = context.TraceIdentifier = RequestIds.New(now);
        if (request.ClientFormat() == Wire.WireFormat.Messages)
        {
            context.Response.Headers["request-id"] = context.TraceIdentifier;
        }

        if (request.IsHealthProbe() && named is null && keys.IsCurrent && await credentials.FindAsync(PresentedKeys.Read(request), now.UtcDateTime) is { Fault: null } shown && shown.In(keys.Tenants).Caller.IsOperator)
        {
            request.Path = "/admin/health";
        }

        var isForSignIn = request.IsForSignIn();
        if (isForSignIn && (HttpMethods.IsPost(request.Method) || request.Path.StartsWithSegments("/oauth2/idp")))
        {
            // So that a token serves, or has stopped, by the time that its reply arrives. A provider's answer, which can end a membership, comes by GET.
            context.Response.OnStarting(keys.RefreshAsync);
        }

        var isPage = isForSignIn || request.IsForConsole();
        if (!isPage && request.QueryString.HasValue)
        {
            // A link can carry a key in its query. What a provider then answers must not run as a page of the console's origin.
            context.Response.Headers.ContentSecurityPolicy = "sandbox";
        }

        try
        {
            var refusal = isPage || request.IsHealthProbe() || request.Path == ApiDescription.Path ? null : await AdmitAsync(context, named, now.UtcDateTime);
            await (refusal is null ? next(context) : context.WriteErrorAsync(refusal));
        }
        catch (WireException failure) when (failure.Error.IsDenial && !context.Response.HasStarted)
        {
            await context.WriteErrorAsync(failure.Error);
        }

        if (context.Response.StatusCode >= 400 && context.Response.Headers[ErrorReplies.DenialHeader] is [{ } code])
        {
            reporter.NoteDenial(context, code, now.UtcDateTime);
        }
    }

    private WireError Unauthorized(HttpContext context, string code, string message)
    {
        context.Response.Headers.WWWAuthenticate = $"Bearer resource_metadata=\"{address.Of(context.Request)}{AccessTokens.MetadataPath}\"";
        return new WireError(401, code, message) { IsDenial = true };
    }

    private static WireError? Forbidden(HttpRequest request, Credential credential, Caller caller, TenantStatus status)
    {
        var onlyReads = HttpMethods.IsGet(request.Method) && caller.Scope != KeyScope.Inference && (request.Path.StartsWithSegments("/admin") || IsForInbox(request));
        var (code, message) = status switch
        {
            TenantStatus.Suspended when !onlyReads => ("tenant_suspended", $"The tenant '{caller.TenantSlug}', or one above it, is suspended."),
            > TenantStatus.Suspended => ("tenant_inactive", "The tenant, or one above it, is no longer active."),
            _ when credential.AllowsNothing => ("read_only_key", "A reader cannot call models."),

            // A reader who has signed in looks after their own inbox.
            _ when caller.Scope == KeyScope.ReadOnly && !HttpMethods.IsGet(request.Method) && !(caller.MemberId == caller.KeyId && IsForInbox(request)) => ("read_only_key", "This key can only read."),
            _ => (null, ""),
        };
        return code is null ? null : new WireError(403, code, message) { IsDenial = true };
    }

    private static bool IsForInbox(HttpRequest request) => request.Path.StartsWithSegments("/v1/inbox");

    private async ValueTask<WireError?> AdmitAsync(HttpContext context, List<string>? named, DateTime now)
    {
        var request = context.Request;
        if (installation.HasSeen(request))
        {
            context.Response.Headers[Installation.ViaHeader] = installation.Id;
            return new WireError(508, "provider_loop", "This request has already passed through this gateway: a provider's address leads back to it.") { Permanent = true };
        }

        if (!keys.IsCurrent)
        {
            return new WireError(503, "keys_unavailable", "Keys cannot be checked, because the Tenancy service or its database is not answering.");
        }

        var mandate = signer.TakeMandate(request);
        (var presented, named) = mandate is null ? (PresentedKeys.Read(request), named) : ([], [$"{mandate.TenantId}"]);
        if (presented.Count == 0 && mandate is null)
        {
            return Unauthorized(context, "missing_api_key", $"The request has no key. {HowToSendAKey}");
        }

        var found = await FindAsync(presented, mandate, now);
        if (found is null)
        {
            await keys.CatchUpAsync();
            found = await FindAsync(presented, mandate, now);
        }

        if (found is not { } credential)
        {
            return Unauthorized(context, "invalid_api_key", $"The key is not one of this gateway's. {HowToSendAKey}");
        }

        var tenants = keys.Tenants;
        var (caller, status) = credential.In(tenants);
        context.Features.Set(caller);
        if (credential.Fault is { } fault)
        {
            return Unauthorized(context, "invalid_api_key", fault);
        }

        if (named is not null)
        {
            // The same answer whether or not the tenant exists.
            if (named.Select(name => tenants.Select(caller, name)).Distinct().ToList() is not [{ } selected])
            {
                return new WireError(403, "tenant_forbidden", "The request names a tenant that this key does not belong to, or names more than one.") { IsDenial = true };
            }

            (caller, status) = credential.In(tenants, selected);
            context.Features.Set(mandate is null ? caller : caller.Under(mandate));
        }

        reporter.NoteUse(credential.Key, now);
        request.Headers[CallerExtensions.OwnKeyHeader] = presented.Count > 1 ? PresentedKeys.OwnKey(request, credential.Token?.Hash ?? credential.Key.Hash, credentials.IsOurs) : null;
        if (caller.Scope is KeyScope.Admin or KeyScope.Writer && !HttpMethods.IsGet(request.Method) && (request.Path.StartsWithSegments("/admin") || request.Path.StartsWithSegments("/scim")))
        {
            // curl -d calls its JSON a form, and the management routes take nothing else.
            request.ContentType = "application/json";

            // So that an admin's next request sees the change without waiting for its event.
            context.Response.OnStarting(keys.RefreshAsync);
        }
        else if ((HttpMethods.IsPut(request.Method) && IsForInbox(request)) || request.Path.StartsWithSegments("/v1/feedback"))
        {
            request.ContentType = "application/json";
        }

        return Forbidden(request, credential, caller, status) ?? (request.ContentLength > ServiceHost.MaxBodyBytes ? ErrorReplies.BodyTooLarge : null);
    }

    private ValueTask<Credential?> FindAsync(List<string> presented, Mandate? mandate, DateTime now) => mandate is null ? credentials.FindAsync(presented, now) : new(credentials.Find(mandate, now));
}
