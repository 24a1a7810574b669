using System.Text;
using Signalbox.Wire.Fitting;

namespace Signalbox.Wire.Requests;

/// <summary>What a Gemini request says in its address and not in its body.</summary>
/// <param name="AsArray">A stream as one JSON array, which is what comes without <c>alt=sse</c>.</param>
public sealed record GeminiRoute(string Model, bool Stream, bool AsArray = false);

/// <summary>A request's bytes, with the few facts that choosing and metering a model need.</summary>
public sealed class ScannedRequest : IDisposable
{
    private const int BytesPerToken = 4;
    private const int TokensPerAttachment = 1500;

    private readonly JsonDocument _document;
    private bool? _isInToolLoop;

    /// <exception cref="WireException">The body is not a request of this format.</exception>
    public ScannedRequest(ReadOnlyMemory<byte> body, WireFormat format, GeminiRoute? route = null)
    {
        (Body, Format, AsArray) = (RequestScanner.WithoutMark(body), format, route?.AsArray ?? false);
        _document = RequestScanner.Parse(Body);
        var root = AsInput(new Notes());
        Model = route?.Model ?? (root["model"].IsPresent ? Root.Member("model").Text() ?? "" : null);
        if (Model is not null && !ModelNames.IsValid(Model))
        {
            throw WireException.Invalid("model", $"'model' must be {ModelNames.Rule}.");
        }

        Stream = route?.Stream ?? root["stream"].Flag() ?? false;
        AsksForStreamUsage = root["stream_options"]["include_usage"].Value.IsTrue();
        var limit = format switch
        {
            WireFormat.Gemini => root["generationConfig"]["maxOutputTokens"].Count(),
            WireFormat.Responses => root["max_output_tokens"].Count(),
            _ => root["max_completion_tokens"].Count() ?? root["max_tokens"].Count(),
        };
        MaxOutputTokens = limit > 0 ? limit : null;
        Turns = CheckTurns(root);
        Survey = new RequestSurvey(Root);
        HasTools = root["tools"].Items().Any() || root["functions"].Items().Any() || Survey.HasInlineTools;
        EstimatedInputTokens = (int)Math.Min(int.MaxValue, (Math.Max(0, Body.Length - Survey.OpaqueBytes) / BytesPerToken) + ((long)Survey.Attachments * TokensPerAttachment));
    }

    public WireFormat Format { get; }
    public ReadOnlyMemory<byte> Body { get; }
    public JsonElement Root => _document.RootElement;
    public RequestSurvey Survey { get; }
    public string? Model { get; }
    public bool Stream { get; }
    public bool AsArray { get; }
    public bool HasTools { get; internal init; }
    public int? MaxOutputTokens { get; }

    /// <summary>Whether a Chat client asked for the chunk that carries a stream's usage.</summary>
    public bool AsksForStreamUsage { get; }

    /// <summary>Four bytes a token for text, and a flat amount for each image or file.</summary>
    public int EstimatedInputTokens { get; internal init; }

    /// <summary>Whether the model is in the middle of a task: the last thing said, system text and an agent's notes aside, is a tool's result.</summary>
    public bool IsInToolLoop => _isInToolLoop ??= Dialogue.IsInToolLoop();

    /// <summary>Whether an agent repeats the conversation to ask something of its own, such as what the user may type next.</summary>
    public bool IsSideCall => Dialogue.IsSideCall();

    internal JsonElement Turns { get; }

    private Dialogue Dialogue => new(Root, Turns, Format);

    /// <summary>The start of what the user last asked, without system text, tool results or what an agent has added.</summary>
    public string ReadUserText(int maxLength) => Cut(Dialogue.LatestWords(), maxLength);

    /// <summary>All the text, whoever wrote it. The newest comes first, so that the limit cuts off the oldest.</summary>
    public string ReadAllText(int maxLength)
    {
        var length = 0L;
        return Cut(string.Join('\n', Dialogue.AllTexts().TakeWhile(text => (length += text.Length) - text.Length < maxLength)), maxLength);
    }

    /// <summary>What each request of a conversation repeats: the user's first words, and the model's first turn once there is one.</summary>
    public (string Words, string? Reply) ReadOpening() => (Dialogue.FirstWords(), Dialogue.FirstReply());

    /// <summary>The ids of the latest tool calls that have a result, the newest first.</summary>
    public string[] ReadCallIds(int count) => [.. Dialogue.AnsweredCalls().Take(count)];

    public void Dispose() => _document.Dispose();

    internal Input AsInput(Notes notes) => new(Root, notes, Format == WireFormat.Gemini);

    private static string Cut(string text, int maxLength) => text.Length <= maxLength ? text : text[..(Rune.TryGetRuneAt(text, maxLength, out _) ? maxLength : maxLength - 1)];

    private JsonElement CheckTurns(Input root)
    {
        var turns = root[Format switch { WireFormat.Gemini => "contents", WireFormat.Responses => "input", _ => "messages" }];

        // A Responses request can be a string, or take its input from a stored prompt or conversation.
        if (Format == WireFormat.Responses && (turns.IsText || root["previous_response_id"].IsPresent || root["prompt"].IsPresent || root["conversation"].IsPresent))
        {
            return turns.Value;
        }

        var count = 0;
        foreach (var turn in turns.Items())
        {
            count += turn.Value.ValueKind == JsonValueKind.Object ? 1 : throw turn.Invalid("must be an object");
        }

        return count > 0 ? turns.Value : throw turns.Invalid("must be an array with at least one message");
    }
}
