using Upc.Core.Contracts;
using Upc.Host.Input;
using Upc.Host.Output;
using Upc.Host.Service.Network;
using Upc.Host.Traces;
using Upc.Host.Traces.Writing;

namespace Upc.Host.Service.Hosting;

/// <summary>The options, read and checked against each other before anything is opened.</summary>
internal sealed class ServicePlan
{
    public const string DefaultListen = "tcp://127.0.0.1:5300";
    public const int MostClients = 256;
    public const int LongestWaitSeconds = 3600;

    private static readonly (string, TraceFormat)[] Formats =
        [("raw", TraceFormat.Raw), ("erf", TraceFormat.Erf), ("csv", TraceFormat.Text)];

    public ServicePlan(UpcEngineOptions options)
    {
        Options = options;
        Refuse(options is { Trace: not null, Listen: not null }, "--trace", "there is one input. Leave out --listen.");
        Listen = options.Trace is null
            ? Address.Parse("--listen", options.Listen ?? DefaultListen, Address.Tcp, Address.Udp)
            : null;
        Metrics = options.Metrics is { } metrics ? Address.Parse("--metrics", metrics, Address.Http) : null;
        ForwardFrom = options.ForwardFrom is { } from ? Address.Parse("--forward-from", from, Address.Udp) : null;
        ForwardFile = FileOf(options.Forward);
        Forward = options.Forward is { } to && ForwardFile is null
            ? Address.Parse("--forward", to, Address.Tcp, Address.Udp)
            : null;
        TraceFormat? format = options.ForwardFormat is { } name
            ? Read("--forward-format", () => Quantity.Choice(name, Formats))
            : null;
        ForwardFormat = format ?? (ForwardFile is null ? TraceFormat.Raw : FormatOf(ForwardFile));

        bool isFlatOut = "max".Equals(options.Speed, StringComparison.OrdinalIgnoreCase);
        Speed = options.Speed is { } speed && !isFlatOut ? Read("--speed", () => Quantity.Number(speed)) : 1;
        IsPaced = !isFlatOut && (options.Speed is not null || Listen is null || Forward is not null);
        Hold = options.Hold ?? TimeSpan.FromSeconds(IsPaced ? 0.1 : 1);
        CheckInput();
        CheckOutput();
    }

    public UpcEngineOptions Options { get; }

    /// <summary>Null for a trace.</summary>
    public Address? Listen { get; }

    public Address? Metrics { get; }

    /// <summary>Null for a file.</summary>
    public Address? Forward { get; }

    public Address? ForwardFrom { get; }

    public string? ForwardFile { get; }

    public TraceFormat ForwardFormat { get; }

    public Fraction Speed { get; }

    /// <summary>Whether a stream's cells wait for their slots. From TCP, only for a live receiver.</summary>
    public bool IsPaced { get; }

    public TimeSpan Hold { get; }

    public bool IsUdp => Listen?.Scheme == Address.Udp;

    private static string? FileOf(string? target) =>
        target is null ? null
        : target.StartsWith("file://", StringComparison.OrdinalIgnoreCase) ? Uri.UnescapeDataString(target[7..])
        : target.StartsWith("file:", StringComparison.OrdinalIgnoreCase) ? target[5..]
        : target.Contains("://", StringComparison.Ordinal) ? null
        : target;

    private static TraceFormat FormatOf(string path)
    {
        try
        {
            return TraceWriter.ChooseFormat(path);
        }
        catch (InputException unknown)
        {
            throw new InputException(
                "--forward",
                $"{Quantity.Quote(path)} is not tcp://HOST:PORT, udp://HOST:PORT, or a file that ends in .erf, .raw or "
                    + ".csv. For another name, add --forward-format.",
                unknown);
        }
    }

    private static T Read<T>(string option, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (FormatException refusal)
        {
            throw new InputException(option, refusal.Message, refusal);
        }
    }

    private static void Refuse(bool isWrong, string option, string problem)
    {
        if (isWrong)
        {
            throw new InputException(option, problem);
        }
    }

    private static void RefuseOddWait(TimeSpan wait, string option) => Refuse(
        wait.TotalSeconds is < 0 or > LongestWaitSeconds, option, $"give from 0 to {LongestWaitSeconds} seconds.");

    private void CheckInput()
    {
        const string FromClock = "on UDP, a cell's slot is when it arrives. Leave this out.";
        Refuse(Options is { Configuration: not null, ConfigPath: not null }, "--config", "give one configuration.");
        Refuse(Options is { Trace: "-", ConfigPath: "-" }, "--config", "standard input has the trace. Name a file.");
        Refuse(Options.Loop && Listen is not null, "--loop", "only a trace can be repeated. Add --trace.");
        Refuse(Speed <= 0, "--speed", "give a factor above 0, or max.");
        Refuse(IsUdp && Options.Speed is not null, "--speed", FromClock);
        Refuse(IsUdp && Options.Hold is not null, "--hold", FromClock);
        Refuse(IsUdp && Options.ListensForErf, "--format", "datagrams hold raw cells. Listen on TCP for ERF.");
        Refuse(Options.MaxClients is < 1 or > MostClients, "--max-clients", $"give from 1 to {MostClients}.");
        RefuseOddWait(Hold, "--hold");
        RefuseOddWait(Options.Drain, "--drain");
    }

    private void CheckOutput()
    {
        bool toUdp = Forward?.Scheme == Address.Udp;
        Refuse(Forward is { EndPoint.Port: 0 }, "--forward", "nothing can listen on port 0. Give the receiver's.");
        Refuse(
            Forward is not null && Listen is not null && Forward.Reaches(Listen),
            "--forward",
            "this is the address of --listen, so the cells would go round for ever. Choose another.");
        Refuse(ForwardFrom is not null && !toUdp, "--forward-from", "this needs --forward udp://HOST:PORT.");
        Refuse(Options is { ForwardFormat: not null, Forward: null }, "--forward-format", "this needs --forward.");
        Refuse(toUdp && ForwardFormat != TraceFormat.Raw, "--forward-format", "datagrams hold raw cells.");
        Refuse(
            Options.Verdicts is { Length: > 0 } verdicts && ForwardFile is { Length: > 0 } and not "/dev/null"
                && OutputFile.AreSame(verdicts, ForwardFile),
            "--verdicts",
            "two outputs cannot share a file. Give each its own.");
    }
}
