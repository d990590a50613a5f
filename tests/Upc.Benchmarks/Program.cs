using System.Reflection;
using BenchmarkDotNet.Running;

if (args is ["aal2", .. string[] options])
{
    return Upc.Benchmarks.Chains.Aal2Comparison.Create().Parse(options).Invoke();
}

var summaries = BenchmarkSwitcher.FromAssembly(Assembly.GetExecutingAssembly()).Run(args).ToList();

// BenchmarkDotNet itself reports success even when nothing ran.
return summaries.Count > 0 && summaries.TrueForAll(s => s.Reports.Length > 0 && s.Reports.All(r => r.Success)) ? 0 : 1;
