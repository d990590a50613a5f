using Upc.Host.Commands;
using Upc.Host.Output;

return await CommandLine.RunAsync(args, Terminal.OfProcess(), CancellationToken.None);
