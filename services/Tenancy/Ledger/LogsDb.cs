using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Signalbox.Contracts.Usage;
using Signalbox.Persistence.Stores;
using Signalbox.Tenancy.Policies;

namespace Signalbox.Tenancy.Ledger;

/// <summary>The request log: the table that tenants share, or one tenant's own.</summary>
internal sealed class LogsDb(DbContextOptions<LogsDb> options) : TenantDb(options)
{
    // A shadow property, so that a page of the log parses no decision.
    private const string DecisionJson = nameof(DecisionJson);

    private static readonly string[] s_columns =
    [
        "request_id", "attempt", "is_final", "started_at", "duration_ms", "first_token_ms", "tenant_id", "key_id", "end_user", "requested_model", "provider", "model", "outcome", "status",
        "input_tokens", "cache_read_tokens", "cache_write_tokens", "output_tokens", "reasoning_tokens", "cost_nano_usd", "estimated", "decision_json",
    ];

    public DbSet<CallUsage> Ledger => Set<CallUsage>();

    /// <summary>A call's request id and attempt are its key, so one that comes again adds nothing.</summary>
    public Task InsertAsync(IEnumerable<CallUsage> calls, CancellationToken cancellation) => this.InsertManyMissingAsync("ledger", s_columns, calls.Select(call => new object?[]
    {
        call.RequestId, call.Attempt, call.IsFinal, call.StartedAt, call.DurationMs, call.FirstTokenMs, call.TenantId, call.KeyId, call.EndUser, call.RequestedModel, call.Provider, call.Model,
        (int)call.Outcome, call.Status, call.InputTokens, call.CacheReadTokens, call.CacheWriteTokens, call.OutputTokens, call.ReasoningTokens, call.CostNanoUsd, call.Estimated,
        call.Decision is null ? null : JsonSerializer.Serialize(call.Decision, Fields.Json),
    }), cancellation);

    public async Task<DecisionRecord?> DecisionAsync(string requestId, CancellationToken cancellation) =>
        await Ledger.Where(call => call.RequestId == requestId && call.IsFinal).Select(call => EF.Property<string?>(call, DecisionJson)).SingleOrDefaultAsync(cancellation) is { } json
            ? JsonSerializer.Deserialize<DecisionRecord>(json, Fields.Json)
            : null;

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);
        modelBuilder.Entity<CallUsage>().HasKey(call => new { call.RequestId, call.Attempt });
        modelBuilder.Entity<CallUsage>().Ignore(call => call.Decision).Property<string?>(DecisionJson);
    }
}
