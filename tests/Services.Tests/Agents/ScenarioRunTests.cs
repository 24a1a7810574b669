using System.Text.Json.Nodes;
using System.Xml.Linq;
using Signalbox.FakeVendors;

namespace Signalbox.Services.Tests.Agents;

public sealed class ScenarioRunTests : ScenarioTest
{
    private const string Billing = "{'starting_prompt':'Refund ACME-1','expected_routing':['triage','billing']}";

    [Theory]
    [InlineData("nothing", "")]
    [InlineData("detour", "routing=0.75")]
    [InlineData("account", "variables=0")]
    [InlineData("invoice", "tools=0.33")]
    [InlineData("twice", "tools=0.5")]
    [InlineData("haste", "turns=0.5")]
    [InlineData("delay", "turns=0.75")]
    [InlineData("silence", "coverage=0.5")]
    public async Task A_run_that_is_wrong_in_one_way_scores_lower_on_exactly_that_dimension(string wrong, string lowered)
    {
        await BeginAsync();
        Desk["nodes"]!.AsArray().Add(Node("{'node_key':'sales','name':'Sales','model':'a/m'}"));
        Array.ForEach([("triage", "sales"), ("sales", "tech"), ("tech", "billing")], edge =>
            Desk["edges"]!.AsArray().Add(Node($"{{'source_node_key':'{edge.Item1}','target_node_key':'{edge.Item2}','handoff_description':'On','required_variables':['account_id']}}")));
        Desk["nodes"]![2]!["enabled_tools"] = Node("[{'name':'restart','mock_response':'Restarted'}]");
        var (refund, restart) = (new FakeCall("refund", Json($"{{'invoice':{(wrong == "invoice" ? 8 : 7)},'why':'Twice'}}")), new FakeCall("restart", "{}"));
        Probe.Answer = request => (request.Account == "b" ? "user" : SupportDesk.Asker(request), SupportDesk.Turns(request).Count) switch
        {
            ("user", var count) => new(wrong == "haste" || (count > 4 && wrong != "delay") ? "[DONE]" : "And then?"),
            ("extractor", _) => new(Json($"{{'account_id':'ACME-{(wrong == "account" ? 2 : 1)}'}}")),
            ("Triage", _) => SupportDesk.Transfer(wrong == "detour" ? "sales" : "tech"),
            ("Sales", _) => SupportDesk.Transfer("tech"),
            ("Tech", 2) when wrong != "silence" => new("") { Calls = [restart] },
            ("Tech", _) => SupportDesk.Transfer("billing"),
            ("Billing", 2) => new("") { Calls = wrong == "twice" ? [refund, refund, refund] : [refund] },
            _ => new(SupportDesk.Refund),
        };

        // Tech's one piece of work is a call, so a run without it is wrong in its tools unless those go unchecked.
        var tools = wrong == "silence" ? "" : ",'expected_tools':['restart',{'name':'refund','args':{'invoice':'7'}}]";
        var result = await PlayAsync($$"""
            {'starting_prompt':'The app charged ACME-1 twice','user':{'goal':'A refund','model':'b/m'},'tool_mocks':{'refund':'Refunded'},'min_turns':2,'max_turns':3,
             'expected_routing':['triage','tech','billing'],'expected_variables':{'account_id':'ACME-1'},'expected_agents':['tech','billing']{{tools}} }
            """);

        Assert.Equal((lowered, wrong == "nothing", wrong == "nothing"), (Lowered(result), (bool)result["passed"]!, (double)result["overall_score"]! == 1));
    }

    [Fact]
    public async Task A_simulated_user_sees_its_facts_but_no_expectation_and_its_calls_are_the_callers()
    {
        await BeginAsync();
        var key = await NewKeyAsync("'max_concurrency':1");
        (await Admin.SendAsync("PUT", "/admin/swarms/desk", $"{Desk}")).Expect(200);
        Probe.Answer = request => request.Account != "b" ? SupportDesk.Play(request) : new(request.Text.Contains(SupportDesk.Refund, StringComparison.Ordinal) ? "Thanks. [DONE]" : "It is ACME-5.");

        var totals = (await key.Api.PostAsync("/v1/scenarios/run", Json("""
            {'swarm':'desk','user_model':'b/m','scenarios':[{'starting_prompt':'Refund me','user':{'goal':'Money back','facts':{'account':'ACME-5'}},'expected_agents':['billing']}]}
            """), User("ci"))).Expect(200).Json;

        var (asked, stats) = (Probe.Requests.First(request => request.Account == "b"), await StatsAsync(8, $"?key_id={key.Id}&user=ci"));
        Assert.Equal($"How can we help?|Refund me|{SupportDesk.Question}", Shown(asked));
        Assert.Equal((true, false), (asked.Text.Contains("ACME-5", StringComparison.Ordinal), asked.Text.Contains("billing", StringComparison.Ordinal)));
        Assert.Equal((true, 7 * CostAtA, 7 * CostAtA), ((bool)totals["passed"]!, (decimal)totals["cost_usd"]!, (decimal)stats["cost_usd"]!));
        Assert.Equal(("ACME-5", "tech"), (totals["results"]![0]!["final_globals"]!["account_id"].Text(), totals["unvisited_agents"].Items().Single().Text()));
        Assert.Equal(0L, Host.Sql("agents", "select count(*) from swarm_sessions"));
    }

    [Fact]
    public async Task A_run_that_stops_fails_and_one_that_cannot_pass_is_not_paid_for()
    {
        await BeginAsync();
        var infeasible = await PlayAsync("{'starting_prompt':'Hello','expected_routing':['triage','tech','nobody']}");
        Assert.Equal(("failed", 0), (infeasible["status"].Text(), Probe.Requests.Count));

        Probe.Answer = _ => new("") { Calls = [new("look", "{}")] };
        var unmocked = await PlayAsync("{'starting_prompt':'Hello','follow_ups':['Never said']}", Solo(",'enabled_tools':['look']"));
        var looping = await PlayAsync("{'starting_prompt':'Hello','tool_mocks':{'look':'Nothing'}}", Solo(",'enabled_tools':['look']", "'max_steps':3"));

        Assert.Equal(("failed", 0, 1), (unmocked["status"].Text(), unmocked["overall_score"].Number(), unmocked["transcript"].Items().Count));
        Assert.Contains("'look' was called", unmocked["problem"].Text());
        Assert.Equal(("failed", "The graph's max_steps was reached."), (looping["status"].Text(), looping["problem"].Text()));
    }

    [Fact]
    public async Task JUnit_tells_failures_from_errors_whatever_the_model_writes()
    {
        await BeginAsync();
        Probe.Answer = _ => new("<b>&\u001b[2J 🚦");

        var reply = await SendAsync("run?format=junit", $",'scenarios':[{{'id':'hello','starting_prompt':'Hello'}},{Billing},{{'starting_prompt':'Hello','user':{{'goal':'Any','model':'absent'}}}}]");

        var suite = XDocument.Parse(reply.Expect(200).Text).Root!.Element("testsuite")!;
        Assert.Equal("support 3 1 1", string.Join(' ', ((string[])["name", "tests", "failures", "errors"]).Select(name => suite.Attribute(name)!.Value)));
        Assert.Equal(["system-out", "failure", "error"], suite.Elements().Select(test => test.Elements().First().Name.LocalName));
        Assert.Equal("routing: Expected triage -> billing, but it was triage.", suite.Descendants("failure").Single().Attribute("message")!.Value);
        Assert.Contains("absent", suite.Descendants("error").Single().Value);
        Assert.EndsWith("Agents: <b>&\uFFFD[2J 🚦", suite.Descendants("system-out").First().Value);
    }

    [Fact]
    public async Task A_request_ends_at_its_time_with_the_rest_as_errors()
    {
        await BeginAsync();
        Probe.Override = context => Task.Delay(Timeout.Infinite, context.RequestAborted);
        var running = SendAsync("run", ",'scenarios':[{'starting_prompt':'One'},{'starting_prompt':'Two'},{'starting_prompt':'Three'}]", Solo(limits: "'max_seconds':400"));
        await ArrivedAsync(1);
        var firstEnds = Host.Clock.GetUtcNow().AddSeconds(400);
        await Host.AdvanceUntilAsync(() => Host.Clock.GetUtcNow() >= firstEnds, 2);

        // Slowly, or the request's time could be up before the second has begun.
        await Host.AdvanceUntilAsync(() => Probe.Requests.Count == 2, 0.01);

        var totals = (await Host.WhileAdvancingAsync(running, 2)).Expect(200).Json;

        Assert.Equal(["failed", "error", "error"], totals["results"].Items().Select(result => result["status"].Text()));
        Assert.Equal(2, Probe.Requests.Count);
    }

    [Fact]
    public async Task The_artifacts_of_a_clients_own_run_are_scored_against_a_snapshot_and_added_up()
    {
        await BeginAsync();
        var snapshot = (await SendAsync("snapshot")).Expect(200).Json;
        var seed = (await SendAsync("seeds")).Expect(200).Json["scenarios"]![0]!;
        var results = new JsonArray();
        foreach (var state in (string[])[",'state':{'account_id':'ACME-991'}", ""])
        {
            var run = (await RunAsync(Desk, seed["starting_prompt"].Text()!, state)).Json;
            var body = $$"""{"graph_snapshot":{{snapshot}},"scenario_seed":{{seed}},"event_log":{{run["events"]}},"checkpoints":{{run["checkpoints"]}} }""";
            results.Add((await Admin.PostAsync("/v1/scenarios/score", body)).Expect(200).Json);
        }

        var totals = (await Admin.PostAsync("/v1/scenarios/aggregate", $$"""{"results":{{results}}}""")).Expect(200).Json;

        Assert.Equal(["", "routing=0.5 variables=0 coverage=0"], results.Select(result => Lowered(result!)));
        Assert.Equal((false, 1, 0.75, 0.5), ((bool)totals["passed"]!, totals["failures"].Number(), (double)totals["overall_score"]!, (double)totals["dimensions"]!["variables"]!));
    }
}
