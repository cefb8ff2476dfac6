"""Times eso beside vtkOpenFOAMReader on a cube of 100^3 hexahedra with p and U. It needs NumPy and VTK.

    python3 bench/openfoam.py FOLDER binary|ascii dotnet artifacts/bin/Eso.Bench/debug/Eso.Bench.dll

The case is written into FOLDER unless it is there. With no command after the format, nothing is timed.
"""
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOGeometry import vtkOpenFOAMReader

N = 100
case, form, command = Path(sys.argv[1]) / sys.argv[2], sys.argv[2], sys.argv[3:]


def listed(values, row):
    if form == "binary":
        body = values.astype("<f8" if values.dtype.kind == "f" else "<i4").tobytes()
    else:
        body = (("\n" + row) * len(values) % tuple(values.ravel().tolist()) + "\n").encode()
    return b"%d\n(%b)\n" % (len(values), body)


def write(name, kind, body, note=""):
    (case / name).parent.mkdir(parents=True, exist_ok=True)
    header = f'version 2.0; format {form}; arch "LSB;label=32;scalar=64"; class {kind}; object {Path(name).name};'
    (case / name).write_bytes(f"FoamFile\n{{\n{header} {note}\n}}\n".encode() + body)


def faces():
    """Inner faces by owner, as OpenFOAM sorts them, then the walls."""
    cells = np.arange(N**3)
    index = [cells % N, cells // N % N, cells // N**2]
    steps = [1, N + 1, (N + 1) ** 2]
    first = sum(i * step for i, step in zip(index, steps))
    inner, walls = [], []
    for axis in range(3):
        u, v = steps[(axis + 1) % 3], steps[(axis + 2) % 3]
        low = first[:, None] + [0, u, u + v, v]
        high = np.column_stack([low + steps[axis], cells, cells + N**axis])
        inner.append(high[index[axis] < N - 1])
        walls += [high[index[axis] == N - 1, :5], np.column_stack([low[:, ::-1], cells])[index[axis] == 0]]
    inner = np.concatenate(inner)
    inner = inner[np.argsort(inner[:, 4], kind="stable")]
    both = np.concatenate([inner[:, :5], *walls])
    return both[:, :4], both[:, 4], inner[:, 5]


def make():
    random = np.random.default_rng(0)
    points = np.indices([N + 1] * 3).reshape(3, -1)[::-1].T / N + random.uniform(0, 0.1 / N, ((N + 1) ** 3, 3))
    corners, owner, neighbour = faces()
    mesh = "constant/polyMesh/"
    write(mesh + "points", "vectorField", listed(points, "(%.6g %.6g %.6g)"))
    if form == "binary":
        starts = 4 * np.arange(len(corners) + 1)
        write(mesh + "faces", "faceCompactList", listed(starts, "") + listed(corners.ravel(), ""))
    else:
        write(mesh + "faces", "faceList", listed(corners, "4(%d %d %d %d)"))
    write(mesh + "owner", "labelList", listed(owner, "%d"), f'note "nCells:{N**3}";')
    write(mesh + "neighbour", "labelList", listed(neighbour, "%d"))
    walls = f"1 (walls {{ type wall; nFaces {6 * N * N}; startFace {len(neighbour)}; }})\n"
    write(mesh + "boundary", "polyBoundaryMesh", walls.encode())
    for name, kind, shape, row in ("p", "scalar", N**3, "%.6g"), ("U", "vector", (N**3, 3), "(%.6g %.6g %.6g)"):
        start = f"dimensions [0 0 0 0 0 0 0];\ninternalField nonuniform List<{kind}> ".encode()
        end = b";\nboundaryField { walls { type zeroGradient; } }\n"
        write("1/" + name, f"vol{kind.title()}Field", start + listed(random.random(shape), row) + end)
    write("system/controlDict", "dictionary", b"")
    (case / "case.foam").touch()


def time_vtk():
    start = time.perf_counter()
    reader = vtkOpenFOAMReader()
    reader.SetFileName(str(case / "case.foam"))
    reader.CreateCellToPointOff()
    reader.UpdateInformation()
    reader.UpdateTimeStep(1)
    seconds = time.perf_counter() - start
    grid = reader.GetOutput().GetBlock(0)
    total = sum(vtk_to_numpy(grid.GetCellData().GetArray(name)).sum(dtype=float) for name in "pU")
    print(f"VTK {seconds:.2f} s, {grid.GetNumberOfCells()} cells, sum of the fields {total:.6g}", flush=True)


if not (case / "case.foam").exists():
    make()
if command:
    for _ in range(3):
        time_vtk()
    subprocess.run([*command, "foam", str(case / "case.foam")], check=True)
