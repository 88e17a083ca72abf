using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using RnnCounterfactual.Benchmarks;

// Run from the repository's root. docs/benchmarks.md describes each command, and the data folder.
switch (args)
{
    case ["accuracy", var folder, .. var rest]:
        new Accuracy(new ReferenceData(folder)).Run(rest);
        return 0;
    case ["ablation", var folder, .. var sets]:
        Ablation.Run(new ReferenceData(folder), sets);
        return 0;
    case ["bias", var folder, var repeats, .. var rest]:
        Bias.Run(new ReferenceData(folder), int.Parse(repeats, null), rest);
        return 0;
    case ["peers", "speed", var rscript, var withFect, .. var jobs]:
        new PeerSpeed(rscript, withFect).Run(jobs);
        return 0;
    case ["splitters"]:
        Splitters.Run();
        return 0;
    case ["peers", var count, var folder, .. var rscripts]:
        PeerComparison.Run(int.Parse(count, null), folder, rscripts is [] ? ["Rscript"] : rscripts);
        return 0;
    case ["overlap"]:
        Ablation.Overlap();
        return 0;
    case ["coverage", var folder, var draws, .. var rest]:
        Coverage.Run(new ReferenceData(folder), int.Parse(draws, null), rest);
        return 0;
    case ["selection", var folder, var repeats, var method, .. var designs]:
        Selection.Run(new ReferenceData(folder), int.Parse(repeats, null), method, designs);
        return 0;
    case ["applied", var folder, var part, var draws, .. var methods]:
        Applied.Run(new ReferenceData(folder), part, int.Parse(draws, null), methods);
        return 0;
    case ["calibration", var folder, .. var rest]:
        Calibration.Run(new ReferenceData(folder), rest);
        return 0;
    case ["speed", var folder, .. var rest]:
        new Speed(new ReferenceData(folder)).Run(rest);
        return 0;
    case ["commands", .. var parts]:
        new Commands().Run(parts);
        return 0;
    case ["wide", var draws, var method, .. var designs]:
        WideCoverage.Run(int.Parse(draws, null), method, designs);
        return 0;
    case ["design", var folder, var cuts, var method]:
        Designs.Run(new ReferenceData(folder), int.Parse(cuts, null), method);
        return 0;
    case ["series", var folder]:
        SeriesScores.Run(new ReferenceData(folder));
        return 0;
    case ["large", var method, var units]:
        LargePanels.FitOne(method, int.Parse(units, null));
        return 0;
    case ["kernels"]:
        BenchmarkRunner.Run<Kernels>(
            DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
        );
        return 0;
    default:
        Console.Error.WriteLine(
            "Usage: accuracy DATA [SET...] [METHOD[:SETTING=VALUE]...] | ablation DATA [SET...] | overlap | "
                + "bias DATA REPEATS [SUITE...] [METHOD...] | coverage DATA DRAWS [METHOD[/INFERENCE]...] | "
                + "selection DATA REPEATS METHOD DESIGN... | applied DATA PART DRAWS [METHOD...] | "
                + "commands [PART...] | wide DRAWS METHOD DESIGN... | design DATA CUTS METHOD | series DATA | "
                + "peers COUNT FOLDER [RSCRIPT...] | peers speed RSCRIPT RSCRIPT [JOB...] | splitters | "
                + "calibration DATA [PART...] | speed DATA [PART...] | kernels"
        );
        return 2;
}
