namespace Signalbox.Behaviour.Tests;

public abstract class LearningTests(Deployment deployment) : GatewayTest(deployment)
{
    private const int Prompts = 40;

    [Fact]
    public async Task Traffic_is_replayed_judged_and_scored_and_the_bundle_from_it_serves_until_it_is_rolled_back()
    {
        var (slug, shipped) = ($"t{Guid.NewGuid():N}", await BundleAsync(Client));
        const string Learning = """{"daily_budget_usd":10,"sample_rate":1,"models":["openai/gpt-5-mini"],"judge":"local/small"}""";
        (await Admin.PostAsync("/admin/tenants", $$"""{"slug":"{{slug}}","settings":{"learning":{{Learning}} } }""")).Expect(201);
        var team = Admin with { Key = (await Admin.PostAsync("/admin/keys", $$"""{"name":"team","tenant":"{{slug}}"}""")).Expect(201).Json["key"].Text() };
        Probe.Answer = request => new FakeReply(request.Text.Contains("scores", StringComparison.Ordinal) ? Verdict(request) : request.Model);

        var replies = await Task.WhenAll(Enumerable.Range(0, Prompts).Select(number => team.PostAsync(Api.Messages, Api.Prompt("fast", $"Summarise ticket {number}. {Probe.Marker}", stream: true))));
        var feedback = $$"""{"request_id":"{{replies[0].Headers["x-request-id"]}}","score":1}""";
        Assert.All(await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => team.PostAsync("/v1/feedback", feedback))), receipt => receipt.Expect(200));

        // As curl sends it, without JSON's content type.
        (await team.SendAsync(HttpMethod.Post, "/v1/feedback", new StringContent(feedback, null, "application/x-www-form-urlencoded"))).Expect(200);
        var standing = await Eventually.ReadAsync(() => Admin.GetAsync($"/admin/learning?tenant={slug}"), standing => standing.Expect(200).Json["scores"].Items().Sum(scores => scores["count"].Number()) > 2 * Prompts);

        Assert.Equal(
            [$"gpt-5-mini model_labelled {Prompts} 0", $"small model_labelled {Prompts} 1", "small feedback 1 1"],
            standing.Json["scores"].Items().Select(scores => $"{scores["model"]} {scores["source"]} {scores["count"]} {scores["mean"]}"));
        Assert.Equal(10, (await Admin.GetAsync($"/admin/learning/labels?tenant={slug}&limit=10&cursor=req_g")).Expect(200).Json["data"].Items().Count);

        var report = (await Admin.PostAsync($"/admin/learning/train?tenant={slug}")).Expect(200).Json;
        (await Admin.PostAsync($"/admin/router/pin?tenant={slug}&version={report["version"]}")).Expect(200);
        Assert.Equal((report["version"].Text(), shipped), (await BundleAsync(team), await BundleAsync(Client)));

        (await Admin.PostAsync($"/admin/router/rollback?tenant={slug}")).Expect(200);
        Assert.Equal(shipped, await BundleAsync(team));

        (await Admin.SendAsync("PATCH", $"/admin/tenants/{slug}", """{"settings":{"learning":null}}""")).Expect(200);
        await Eventually.ReadAsync(() => Admin.GetAsync($"/admin/learning?tenant={slug}"), erased => erased.Expect(200).Json["prompts"].Number() == 0);
    }

    private static string Verdict(Received request) =>
        $$"""{"scores":[{{string.Join(',', JsonNode.Parse(request.Body["messages"]![1]!["content"].Text()!)!["answers"].Items().Select(answer => answer.Text() == "small" ? 10 : 0))}}]}""";

    private static async Task<string?> BundleAsync(Api caller) => (await caller.PostAsync("/v1/route", Api.Prompt("auto", "Hello"))).Expect(200).Json["bundle"].Text();

    public sealed class Standalone(StandaloneDeployment deployment) : LearningTests(deployment);

    public sealed class Suite(SuiteDeployment deployment) : LearningTests(deployment);
}
