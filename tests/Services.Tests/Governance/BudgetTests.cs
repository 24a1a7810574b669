using Signalbox.FakeVendors;

namespace Signalbox.Services.Tests.Governance;

public abstract class BudgetTests(bool inRedis) : CountedTest(inRedis)
{
    [Theory]
    [InlineData("daily_budget_usd", 1, true)]
    [InlineData("monthly_budget_usd", 30, false)]
    [InlineData("monthly_budget_usd", 31, true)]
    [InlineData("budget_usd", 400, false)]
    public async Task A_spent_budget_refuses_without_a_retry_until_its_period_is_over(string field, int days, bool startsAgain)
    {
        await StartCountingAsync();
        var key = await NewKeyAsync($"'{field}':{2 * CostAtA}");
        Assert.Equal((200, 200), ((await key.AskAsync()).Status, (await key.AskAsync()).Status));

        var refusal = (await key.AskAsync()).Expect(402);

        Assert.Equal(("budget_exceeded", "false", 2), (refusal.Code, refusal.Headers["x-should-retry"], Probe.Requests.Count));
        Host.Clock.Advance(TimeSpan.FromDays(days));
        await Eventually.ReadAsync(() => Admin.GetAsync("/health"), health => health.Status == 200);
        (await Host.WhileAdvancingAsync(key.AskAsync())).Expect(startsAgain ? 200 : 402);
    }

    [Theory]
    [InlineData("budget_usd")]
    [InlineData("request_budget_usd")]
    public async Task The_output_limit_is_lowered_to_what_fits(string field)
    {
        await StartCountingAsync();

        var reply = (await (await NewKeyAsync($"'{field}':0.0008")).AskAsync()).Expect(200);

        // An output token costs a hundredth of a thousandth, and the prompt takes a little.
        var limit = (Probe.Last.Body["max_tokens"] ?? Probe.Last.Body["max_completion_tokens"]).Number();
        Assert.InRange(limit!.Value, 60, 79);
        Assert.Equal($"{limit}", reply.Headers["x-signalbox-output-limit"]);
        Assert.DoesNotContain("x-signalbox-output-limit", (await (await NewKeyAsync($"'{field}':1")).AskAsync()).Headers.Keys);
        (await (await NewKeyAsync($"'{field}':0.0001")).AskAsync()).Expect(402);
    }

    [Fact]
    public async Task What_a_running_call_may_cost_is_held_and_the_rest_comes_back()
    {
        await StartCountingAsync();
        var (key, release) = (await NewKeyAsync("'budget_usd':0.01"), HoldAnswers());
        var running = key.Api.PostAsync(Api.Chat, Json("{'model':'a/m','messages':[{'role':'user','content':'Hi'}]}"));
        await ArrivedAsync(1);

        Assert.Equal("budget_reserved", (await key.AskAsync()).Expect(402).Code);
        release.SetResult();

        (await running).Expect(200);
        (await key.AskAsync()).Expect(200);
    }

    [Fact]
    public async Task A_failed_attempt_costs_nothing_and_a_broken_stream_is_charged()
    {
        await StartCountingAsync("routes: { r: { targets: [b/m, a/m] } }");
        var key = await NewKeyAsync($"'budget_usd':{CostAtA + 0.0005m}");
        Probe.At["b"] = Faults.Status(401);
        Assert.Equal("a", (await key.AskAsync("r")).Expect(200).Provider);
        Probe.BeforeEvent = (left, _) => Task.FromResult(left > 1);

        await key.Api.PostAsync(Api.Chat, Api.Prompt("a/m", "Hello", stream: true));

        Assert.Equal(2 * CostAtA, (await StatsAsync(2))["cost_usd"]!.GetValue<decimal>());
        Assert.Equal("budget_exceeded", (await key.AskAsync()).Expect(402).Code);
    }

    [Fact]
    public async Task Budgets_of_a_tenant_and_of_its_users_bind_across_keys()
    {
        await StartCountingAsync();
        await NewTenantAsync("acme", $"'budget_usd':{2 * CostAtA},'per_user':{{'daily_budget_usd':{CostAtA}}}");
        var (first, second) = (await NewKeyAsync("'tenant':'acme'"), await NewKeyAsync("'tenant':'acme'"));

        (await first.AskAsync(User("ann"))).Expect(200);
        Assert.Contains("user 'ann'", (await second.AskAsync(User("ann"))).Expect(402).Message);
        (await second.AskAsync(User("bo"))).Expect(200);

        Assert.Contains("lifetime budget", (await first.AskAsync(User("cy"))).Expect(402).Message);
    }

    [Fact]
    public async Task A_new_budget_counts_what_was_spent_before_and_outlasts_a_restart()
    {
        await StartCountingAsync();
        var key = await NewKeyAsync();
        await key.AskAsync();

        await PatchAsync(key.Path, $"{{'budget_usd':{2 * CostAtA}}}");

        (await Host.WhileAdvancingAsync(key.AskAsync())).Expect(200);
        (await key.AskAsync()).Expect(402);
        await StartCountingAsync();
        (await Host.WhileAdvancingAsync(key.AskAsync())).Expect(402);
    }

    [Fact]
    public async Task An_unknown_price_is_not_taken_as_free()
    {
        await StartCountingAsync("routes: { r: { targets: [c/m, a/m] } }");
        var key = await NewKeyAsync("'budget_usd':1");

        Assert.Equal("cost_unknown", (await key.AskAsync("c/m")).Expect(402).Code);
        Assert.Equal("a", (await key.AskAsync("r")).Provider);
        await PatchAsync(key.Path, "{'allow_unpriced':true}");
        (await key.AskAsync("c/m")).Expect(200);
    }

    [Fact]
    public async Task A_budgeted_key_is_refused_while_its_spend_cannot_be_read()
    {
        await StartCountingAsync();
        var (budgeted, free) = (await NewKeyAsync("'budget_usd':1"), await NewKeyAsync());
        Host.Sql("tenancy", "ALTER TABLE usage_days RENAME TO away");

        Assert.Equal("budget_unavailable", (await budgeted.AskAsync()).Expect(503).Code);
        (await free.AskAsync()).Expect(200);

        Host.Sql("tenancy", "ALTER TABLE away RENAME TO usage_days");
        (await budgeted.AskAsync()).Expect(200);
    }

    [Fact]
    public async Task The_soft_and_the_hard_limit_each_raise_one_event_even_across_a_restart()
    {
        await StartCountingAsync();
        var key = await NewKeyAsync($"'budget_usd':{4 * CostAtA},'soft_limit_percent':50");
        await key.AskAsync();
        await StatsAsync();
        Assert.Empty(await ListAsync("/admin/events?type=budget.soft_limit"));

        await key.AskAsync();
        await StartCountingAsync();
        for (var call = 0; call < 4; call++)
        {
            await Host.WhileAdvancingAsync(key.AskAsync());
        }

        Assert.Single(await ListWhenAsync("/admin/events?type=budget.exhausted", count => count > 0));
        Assert.Equal(2 * CostAtA, Assert.Single(await ListAsync("/admin/audit?action=budget.soft_limit"))["detail"]!["spent_usd"]!.GetValue<decimal>());
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(600, 60)]
    public async Task Spend_that_reaches_the_ledger_without_the_counters_is_picked_up(int minutesInUse, int minutesLater)
    {
        await StartCountingAsync();
        var key = await NewKeyAsync("'budget_usd':1000");
        (await Host.WhileAdvancingAsync(key.AskAsync())).Expect(200);
        await AskAfterAsync(minutesInUse);
        await StatsAsync(2);

        Host.Sql("tenancy", "UPDATE usage_days SET cost_nano_usd = 1000e9");
        await AskAfterAsync(minutesLater);

        Assert.Equal("budget_exceeded", (await Eventually.ReadAsync(() => key.AskAsync(), reply => reply.Status == 402)).Code);

        async Task AskAfterAsync(int minutes)
        {
            Host.Clock.Advance(TimeSpan.FromMinutes(minutes));
            await Eventually.ReadAsync(() => key.AskAsync(), reply => reply.Status != 503);
        }
    }

    public sealed class InMemory() : BudgetTests(false);

    public sealed class InRedis() : BudgetTests(true);
}
