using System.Runtime.InteropServices;
using Microsoft.EntityFrameworkCore;
using Signalbox.Contracts.Keys;
using Signalbox.Contracts.Tenants;
using Signalbox.Contracts.Usage;
using Signalbox.Persistence.Stores;

namespace Signalbox.Tenancy.Ledger;

/// <summary>
/// The totals of one key and model on one day in UTC. They outlast the log, and reading them does not slow as it grows.
/// Stored in events by these names.
/// </summary>
internal sealed class UsageDay : ITenantRow
{
    /// <summary>The <see cref="EndUser"/> of the row that has every call. A named user's calls are in that user's row too.</summary>
    public const string Everyone = "";

    private static readonly string[] s_key = ["end_user", "day", "tenant_id", "key_id", "provider", "model"];

    private static readonly string[] s_sums =
    [
        "requests", "provider_calls", "input_tokens", "cache_read_tokens", "cache_write_tokens", "output_tokens", "reasoning_tokens", "cost_nano_usd",
        "failed_requests", "cancelled_requests", "estimated_requests", "unpriced_requests",
        "routed_requests", "compared_requests", "estimated_comparisons", "compared_nano_usd", "baseline_nano_usd", "estimated_baseline_nano_usd", "assumed_baseline_nano_usd",
        "overhead_nano_usd", "learning_nano_usd", "unpriced_overhead_calls", "timed_calls", "duration_ms", "first_token_ms",
    ];

    public required string EndUser { get; init; }

    /// <summary>A <see cref="DateOnly.DayNumber"/>.</summary>
    public required int Day { get; init; }
    public required Guid TenantId { get; init; }
    public required Guid KeyId { get; init; }
    public required string Provider { get; init; }
    public required string Model { get; init; }
    public long Requests { get; set; }
    public long ProviderCalls { get; set; }
    public long InputTokens { get; set; }
    public long CacheReadTokens { get; set; }
    public long CacheWriteTokens { get; set; }
    public long OutputTokens { get; set; }
    public long ReasoningTokens { get; set; }
    public long CostNanoUsd { get; set; }
    public long FailedRequests { get; set; }
    public long CancelledRequests { get; set; }
    public long EstimatedRequests { get; set; }
    public long UnpricedRequests { get; set; }

    /// <summary>From here to the overhead, a client's routed request counts whole under the model of its final call.</summary>
    public long RoutedRequests { get; set; }

    /// <summary>Those whose cost and baseline are both known.</summary>
    public long ComparedRequests { get; set; }
    public long EstimatedComparisons { get; set; }
    public long ComparedNanoUsd { get; set; }
    public long BaselineNanoUsd { get; set; }
    public long EstimatedBaselineNanoUsd { get; set; }
    public long AssumedBaselineNanoUsd { get; set; }

    /// <summary>The cost of the gateway's own calls.</summary>
    public long OverheadNanoUsd { get; set; }
    public long LearningNanoUsd { get; set; }
    public long UnpricedOverheadCalls { get; set; }

    /// <summary>The calls that completed, and the sums of their times.</summary>
    public long TimedCalls { get; set; }
    public long DurationMs { get; set; }
    public long FirstTokenMs { get; set; }

    public static List<UsageDay> Sum(IEnumerable<CallUsage> calls, Func<CallUsage, string> user)
    {
        var days = new Dictionary<(string User, int Day, Guid Tenant, Guid Key, string Provider, string Model), UsageDay>();
        foreach (var call in calls)
        {
            var (name, day) = (user(call), DateOnly.FromDateTime(call.StartedAt).DayNumber);
            (CollectionsMarshal.GetValueRefOrAddDefault(days, (name, day, call.TenantId, call.KeyId, call.Provider, call.Model), out _)
                ??= new UsageDay { EndUser = name, Day = day, TenantId = call.TenantId, KeyId = call.KeyId, Provider = call.Provider, Model = call.Model }).Add(call);
        }

        return [.. days.Values];
    }

    public static Task AddAsync(DbContext db, IEnumerable<UsageDay> rows, CancellationToken cancellation) => db.InsertOrAddAsync("usage_days", s_key, s_sums, rows.Select(row => new object?[]
    {
        row.EndUser, row.Day, row.TenantId, row.KeyId, row.Provider, row.Model,
        row.Requests, row.ProviderCalls, row.InputTokens, row.CacheReadTokens, row.CacheWriteTokens, row.OutputTokens, row.ReasoningTokens, row.CostNanoUsd,
        row.FailedRequests, row.CancelledRequests, row.EstimatedRequests, row.UnpricedRequests,
        row.RoutedRequests, row.ComparedRequests, row.EstimatedComparisons, row.ComparedNanoUsd, row.BaselineNanoUsd, row.EstimatedBaselineNanoUsd, row.AssumedBaselineNanoUsd,
        row.OverheadNanoUsd, row.LearningNanoUsd, row.UnpricedOverheadCalls, row.TimedCalls, row.DurationMs, row.FirstTokenMs,
    }), cancellation);

    private static bool IsBy(CallUsage call, string prefix) => call.EndUser?.StartsWith(prefix, StringComparison.Ordinal) == true;

    private void Add(CallUsage call)
    {
        Requests += call.IsFinal ? 1 : 0;
        ProviderCalls++;
        InputTokens += call.InputTokens;
        CacheReadTokens += call.CacheReadTokens;
        CacheWriteTokens += call.CacheWriteTokens;
        OutputTokens += call.OutputTokens;
        ReasoningTokens += call.ReasoningTokens;
        CostNanoUsd += call.CostNanoUsd ?? 0;
        FailedRequests += call is { IsFinal: true, Outcome: CallOutcome.Failed } ? 1 : 0;
        CancelledRequests += call is { IsFinal: true, Outcome: CallOutcome.Cancelled } ? 1 : 0;
        EstimatedRequests += call.Estimated ? 1 : 0;
        UnpricedRequests += call.CostNanoUsd is null ? 1 : 0;
        if (call.Outcome == CallOutcome.Completed)
        {
            TimedCalls++;
            DurationMs += call.DurationMs;
            FirstTokenMs += call.FirstTokenMs ?? call.DurationMs;
        }

        if (IsBy(call, Mandate.Prefix))
        {
            OverheadNanoUsd += call.CostNanoUsd ?? 0;
            LearningNanoUsd += IsBy(call, Mandate.Learning) ? call.CostNanoUsd ?? 0 : 0;
            UnpricedOverheadCalls += call.CostNanoUsd is null ? 1 : 0;
        }
        else if (call.Decision is { } decision)
        {
            Add(decision);
        }
    }

    private void Add(DecisionRecord decision)
    {
        RoutedRequests++;
        if (decision is { CostUsd: { } cost, Baseline: { CostUsd: { } dollars } baseline })
        {
            var nano = Money.Nano(dollars);
            ComparedRequests++;
            EstimatedComparisons += baseline.Estimated ? 1 : 0;
            ComparedNanoUsd += Money.Nano(cost);
            BaselineNanoUsd += nano;
            EstimatedBaselineNanoUsd += baseline.Estimated ? nano : 0;
            AssumedBaselineNanoUsd += baseline.Source == BaselineSource.Requested ? 0 : nano;
        }
    }
}
