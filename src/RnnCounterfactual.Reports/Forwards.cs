using System.Runtime.CompilerServices;
using RnnCounterfactual;

// Programs that were compiled against a release look for these types in this assembly.
[assembly: TypeForwardedTo(typeof(Analysis))]
[assembly: TypeForwardedTo(typeof(AnalysisCheck))]
[assembly: TypeForwardedTo(typeof(AnalysisPlan))]
[assembly: TypeForwardedTo(typeof(AnalysisTables))]
[assembly: TypeForwardedTo(typeof(Checklist))]
[assembly: TypeForwardedTo(typeof(ChecklistLine))]
[assembly: TypeForwardedTo(typeof(Verdict))]
