using Upc.Host.Commands;
using Upc.Host.Commands.Replay;
using Upc.Host.Output;

Rehearsal.StartIfUseful(args);
return await CommandLine.RunAsync(args, Terminal.OfProcess(), CancellationToken.None);
