namespace Eso.Cli;

/// <summary>The calls that --help shows after a command's options.</summary>
internal static class Examples
{
    public static IReadOnlyList<string> All { get; } =
    [
        "demo",
        "inspect sweep",
        "inspect runs.mat",
        "train --runs doe.csv --param speed angle --target '{run}/case.foam:p' drag --out model.eso",
        "train --input runs.mat:coeff --target runs.mat:sol --minutes 5 --out model.eso",
        "train --input 'runs/*.vtu:load' --target 'runs/*.vtu:stress' --epochs 50 --out model.eso",
        "train --series flow.npz:u@sample,y,x,time --history 10 --horizon 10 --periodic --out model.eso",
        "train --preset darcy --data downloads --resume",
        "predict model.eso --set speed=12 angle=4 --out new.vtu",
        "predict model.eso --input new.mat:coeff --out prediction.mat",
        "predict model.eso --input new.vtu:load --confidence 0.95 --out prediction.vtu",
        "eval model.eso --input new.mat:coeff --target new.mat:sol --report errors.html",
        "gradient model.eso --input new.mat:coeff --out gradient.npy",
        "gradient model.eso --input guess.npy --target measured.npy --weights sensors.npy --out gradient.npy",
        "export model.eso --out model.onnx",
        "study compare --input runs.mat:coeff --target runs.mat:sol --minutes 2",
        "basis part.msh --modes 64 --out basis.npz",
        "generate sweep --out sweep",
        "generate darcy --samples 1200 --out darcy.npz",
        "preset darcy",
        "bench --case small",
    ];

    /// <summary>For the tool itself, the first of each of the main commands.</summary>
    public static IEnumerable<string> Of(string command) => command == "eso"
        ? All.DistinctBy(NameOf).Take(4)
        : All.Where(example => NameOf(example) == command);

    private static string NameOf(string example) => example.Split(' ')[0];
}
