namespace Signalbox.Behaviour.Tests.Data;

public sealed class PostgresEncodingTests(SuiteDeployment suite)
{
    [Theory]
    [InlineData("UTF8")]
    [InlineData("SQL_ASCII")]
    public async Task The_log_keeps_a_name_in_any_script(string encoding)
    {
        const string User = "José \"山\" 🚂";
        var name = $"db_{Guid.NewGuid():N}";
        var server = (await TestDatabase.NameAsync(suite)).Beside("postgres");
        await server.QueryAsync($"CREATE DATABASE {name} TEMPLATE template0 LOCALE 'C' ENCODING '{encoding}'");
        await using var gateway = CliProcess.Serve(["--data", Sandbox.NewFolder(), "--demo"], ("DATABASE_URL", server.Beside(name).Url));
        var client = await gateway.ListeningAsync();
        var admin = client with { Key = gateway.Printed(@"admin key: +(\S+)") };
        var request = System.Text.Json.Nodes.JsonNode.Parse(Api.Prompt("auto", "Hello"))!;
        request["user"] = User;

        (await client.PostAsync(Api.Chat, request.ToJsonString())).Expect(200);

        await Eventually.ReadAsync(() => admin.GetAsync("/admin/logs"), log => log.Expect(200).Json["data"].Items().Any(row => row["user"].Text() == User));
    }
}
