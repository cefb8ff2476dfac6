using System.Numerics.Tensors;
using System.Text.RegularExpressions;

namespace Eso.Formats.OpenFoam;

/// <summary>The files of the mesh that a folder has at some time. Each is read when it is asked for.</summary>
internal sealed partial class FoamMesh
{
    private readonly string folder;
    private readonly string points;
    private readonly Dictionary<string, int[]> addressing = [];
    private int? cellCount, nodeCount;
    private bool isConfirmed;

    public FoamMesh(FoamFolder parent, double time)
    {
        (folder, FacesTime) = parent.Newest("faces", time);
        (string pointsFolder, PointsTime) = parent.Newest("points", time);
        points = Path.Join(pointsFolder, "points");
    }

    public double FacesTime { get; }

    public double PointsTime { get; }

    /// <summary>From the note in the header of "owner" where that is plausible, which saves reading the mesh.</summary>
    public int CellCount => cellCount ??= FoamFile.ReadStart(this["owner"], NotedCells) ?? CountCells();

    public int NodeCount => nodeCount ??= FoamFile.ReadStart(points, StatedLength) ?? Points().Length / 3;

    public string this[string name] => Path.Join(folder, name);

    public double[] Points() => FoamFile.Read(points, file => file.Tuples(3, null));

    /// <summary>Where a processor's cells or nodes lie in the whole mesh. Each field at each time needs it.</summary>
    public int[] Addressing(string name) =>
        addressing.TryGetValue(name, out int[]? places) ? places : addressing[name] = Labels(name);

    public FoamFaces Faces() => FoamFile.Read(this["faces"], file => file["class"] switch
    {
        "faceList" => file.Faces(),
        "faceCompactList" => FoamFaces.Checked(file.Labels(), file.Labels()),
        var other => throw FoamScanner.Unexpected(other, "the class faceList or faceCompactList"),
    });

    /// <summary>Checks the noted number of cells against the mesh itself.</summary>
    public void ConfirmCellCount()
    {
        if (!isConfirmed && CountCells() is var counted && counted != CellCount)
        {
            throw new InputException(
                $"{this["owner"]} has {counted} cells, but its note says {CellCount}. Correct or remove the note.");
        }
        isConfirmed = true;
    }

    /// <summary>The cells on the two sides of each face, and how many cells there are.</summary>
    public (int[] Owner, int[] Neighbour, int Cells) Sides()
    {
        int[] owner = Labels("owner");
        int[] neighbour = Labels("neighbour");
        int last = Math.Max(Highest(owner), Highest(neighbour));
        if (last >= owner.Length || neighbour.Length > owner.Length)
        {
            throw new InputException(
                $"{folder}: owner and neighbour do not describe one mesh. Copy or make the mesh again.");
        }
        return (owner, neighbour, last + 1);
    }

    [GeneratedRegex(@"nCells: *([0-9]{1,9})\b")]
    private static partial Regex CellsInNote();

    private static int? StatedLength(FoamFile file)
    {
        int? length = file.Text.Peek() == '(' ? null : file.Text.Label();
        return length <= file.MostBytes ? length : null;
    }

    private static int? NotedCells(FoamFile file)
    {
        var match = CellsInNote().Match(file["note"]);
        return int.TryParse(match.Groups[1].Value, out int cells) && cells <= StatedLength(file) ? cells : null;
    }

    private static int Highest(int[] labels) => labels.Length == 0 ? -1 : TensorPrimitives.Max<int>(labels);

    private int[] Labels(string name) => FoamFile.Read(this[name], file => file.Labels());

    private int CountCells() => Sides().Cells;
}
