"""Times VTK's reader and eso's on .vtu files of a million cells.

Usage: read_vtu.py FOLDER, after `dotnet build bench/Eso.Bench`. The files are written there once. Needs VTK and NumPy.
"""
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

ROUNDS = 7
BENCH = Path(__file__).parent.parent / "artifacts/bin/Eso.Bench/debug/Eso.Bench.dll"


def write(path, cell_type, side, compress):
    source = vtk.vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(side, side, side)
    source.Update()
    grid = source.GetOutput()
    grid.GetPointData().Initialize()
    waves = np.sin(vtk_to_numpy(grid.GetPoints().GetData()) @ np.random.default_rng(0).random((3, 3)))
    on_nodes, on_cells = grid.GetPointData(), grid.GetCellData()
    pressure = np.sin(np.arange(grid.GetNumberOfCells()) / 100)
    for data, name, values in (on_nodes, "T", waves.sum(1)), (on_nodes, "U", waves), (on_cells, "p", pressure):
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        data.AddArray(array)
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.EncodeAppendedDataOff()
    if not compress:
        writer.SetCompressorTypeToNone()
    writer.Write()


def milliseconds(path):
    start = time.perf_counter()
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return 1000 * (time.perf_counter() - start)


for name, cell_type, side in ("hexahedra", vtk.VTK_HEXAHEDRON, 100), ("tetrahedra", vtk.VTK_TETRA, 56):
    for packing in "raw", "zlib":
        path = Path(sys.argv[1]) / f"{name}-{packing}.vtu"
        if not path.exists():
            write(path, cell_type, side, packing == "zlib")
        first, *later = [milliseconds(path) for _ in range(ROUNDS + 1)]
        print(f"{path.name}: VTK first {first:.0f} ms, then best {min(later):.0f}, "
              f"median {statistics.median(later):.0f}", flush=True)
        subprocess.run(["dotnet", BENCH, "read", path], check=True)
