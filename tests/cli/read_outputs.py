"""Reads a run's files with meshio and VTK. The run is on the L-shape, and its space holds `exact`."""

import csv
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

TOLERANCE = 1e-8


def exact(x, y):
    return x**4 * y - 3 * y**5 + x


def gradient(x, y):
    return np.stack([4 * x**3 * y + 1, x**4 - 15 * y**4, 0 * x], axis=1)


def check_with_meshio(run, row):
    mesh = meshio.read(run / "final.mesh")
    corners = mesh.points[mesh.cells_dict["triangle"]][:, :, :2]
    areas = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2
    assert len(areas) == int(row["elements"]) and areas.min() > 0 and abs(areas.sum() - 3) < 1e-12
    assert set(mesh.cell_data_dict["medit:ref"]["line"]) == {1, 2, 3, 4, 5, 6}

    fields = meshio.read(run / "final.vtu")
    x, y, _ = fields.points.T
    assert len(x) == int(row["ndof"])
    assert np.abs(fields.point_data["u"] - exact(x, y)).max() < TOLERANCE
    assert np.abs(fields.point_data["sigma"] - gradient(x, y)).max() < TOLERANCE
    orders, errors = (np.concatenate(fields.cell_data[name]) for name in ("order", "energy_error"))
    assert set(orders) == {5, 6, 7, 8, 9} and abs(orders.mean() - float(row["p_avg"])) < 1e-12
    assert abs(np.linalg.norm(errors) / float(row["energy_error"]) - 1) < 1e-12
    return corners


def check_with_vtk(run, corners):
    """Between the nodes, VTK's own shape functions are right only if the nodes are in its order."""
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(run / "final.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    assert grid.GetNumberOfCells() == len(corners)
    u = vtk_to_numpy(grid.GetPointData().GetArray("u"))
    for index, (a, b, c) in enumerate(corners):
        cell = grid.GetCell(index)
        nodes = [cell.GetPointId(node) for node in range(cell.GetNumberOfPoints())]
        for s, t in [(0.13, 0.29), (0.71, 0.07), (0.02, 0.9)]:
            point, weights = [0.0] * 3, [0.0] * len(nodes)
            cell.EvaluateLocation(reference(0), [s, t, 0], point, weights)
            assert np.abs(a + s * (b - a) + t * (c - a) - point[:2]).max() < 1e-12
            assert abs(u[nodes] @ weights - exact(*point[:2])) < TOLERANCE


folder = Path(sys.argv[1])
ElementTree.parse(folder / "final.vtu")
with open(folder / "history.csv", newline="") as history:
    check_with_vtk(folder, check_with_meshio(folder, list(csv.DictReader(history))[-1]))
