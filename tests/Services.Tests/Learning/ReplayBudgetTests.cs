using Signalbox.FakeVendors;

namespace Signalbox.Services.Tests.Learning;

public sealed class ReplayBudgetTests : LearningTest
{
    [Fact]
    public async Task Replays_stop_at_the_daily_budget_and_go_on_the_next_day_without_paying_twice()
    {
        // Room for the three calls of one sample, and the replay of a second.
        var key = await StartLearningAsync("'daily_budget_usd':0.007,'sample_rate':1,'judge':'v/judge'");
        await SendAsync(key, Invoice(1));
        await SendAsync(key, Invoice(2));

        var standing = await StandingAsync(standing => standing["last_problem"] is not null);

        Assert.Contains("daily budget of $0.007", standing["last_problem"].Text());
        Assert.Equal((1, 1), (standing["scored_prompts"].Number(), standing["waiting_replays"].Number()));
        Assert.Equal(4 * CostAtA, (await StatsAsync(4, "?user=signalbox:learning:acme"))["cost_usd"]!.GetValue<decimal>());

        await HeldBackAsync(1);
        Host.Clock.Advance(TimeSpan.FromDays(1));
        await Host.StartAsync();
        await ScoredAsync(2);
        Assert.Equal(2, Probe.Requests.Count(request => request.Model == "dear"));
    }

    [Fact]
    public async Task A_sample_too_large_for_the_daily_budget_does_not_keep_the_others_waiting()
    {
        var key = await StartLearningAsync("'daily_budget_usd':0.02,'sample_rate':1,'judge':'v/judge'");
        var queued = new TaskCompletionSource();
        Probe.Override = async context =>
        {
            await (context.Features.Get<Received>()!.Model == "dear" ? queued.Task : Task.CompletedTask);
            await Faults.None(context);
        };
        foreach (var text in new[] { Invoice(1), new string('a', 30_000), Invoice(2) })
        {
            // Ids of one millisecond have no order.
            Host.Clock.Advance(TimeSpan.FromMilliseconds(1));
            await SendAsync(key, text);
        }

        await StandingAsync(standing => standing["waiting_replays"].Number() == 3);
        queued.SetResult();
        await StandingAsync(standing => standing["last_problem"] is not null);
        await HeldBackAsync(2);
        Host.Clock.Advance(TimeSpan.FromMinutes(15));
        await Host.StartAsync();

        await StandingAsync(standing => standing["scored_prompts"].Number() == 2 && standing["waiting_replays"].Number() == 1);
        Assert.Contains(Invoice(2), Probe.Requests.Last(request => request.Model == "dear").Text);
    }

    [Theory]
    [InlineData("'request_budget_usd':0.01", "A budget cut the answer of 'v/dear' short.")]
    [InlineData("", "The output limit cut the answer of 'v/dear' short.")]
    public async Task A_model_that_was_cut_short_is_paid_once_and_not_scored(string keyFields, string problem)
    {
        var key = await StartLearningAsync(keyFields: keyFields);
        Probe.Answer = request => Answer(request) with { HitsLimit = request.Model == "dear" };

        (await key.Api.PostAsync(Api.Chat, Json("{'model':'cheap','max_tokens':" + (keyFields.Length > 0 ? 2000 : 20_000) + ",'messages':[{'role':'user','content':'Hello'}]}"))).Expect(200);

        Assert.Equal(problem, (await StandingAsync(standing => standing["last_problem"] is not null))["last_problem"].Text());
        await ScoredAsync(0);
        Assert.Equal(["cheap", "dear"], Probe.Requests.Select(request => request.Model));
    }

    [Fact]
    public async Task A_key_with_little_left_keeps_it_for_its_own_requests_and_holds_no_other_key_up()
    {
        // The replay can cost $0.0012, which would fit.
        var poor = await StartLearningAsync(keyFields: "'budget_usd':0.003");
        var rich = await NewKeyAsync("'tenant':'acme','budget_usd':1");
        await SendAsync(poor, Invoice(1));
        Assert.Contains("too little left to spare", (await StandingAsync(standing => standing["last_problem"] is not null))["last_problem"].Text());

        await SendAsync(rich, Haiku(1));
        await ScoredAsync(1, stepSeconds: 5);

        Assert.Contains(Haiku(1), Assert.Single(Probe.Requests, request => request.Model == "dear").Text);
    }

    // The problem shows before the samples are put off, and a clock that moved in between would put them off further.
    private Task<object?> HeldBackAsync(long samples) =>
        Eventually.ReadAsync(() => Task.FromResult(Host.Sql("evaluation", "SELECT count(*) FROM replays WHERE due_at >= '2026-12-01 00:15'")), held => samples.Equals(held));
}
