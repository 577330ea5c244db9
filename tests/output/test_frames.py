"""Reads the frames of `simulation`, whose path is the argument, with VTK's own reader."""

import csv
import math
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

try:
    from vtkmodules.vtkFiltersCore import vtkTriangleFilter
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader
except ImportError:
    print("Skipped: it needs Python with VTK (python3-vtk9)")
    sys.exit(77)

SIMULATION = sys.argv.pop(1)
BRICK = [[x, y, z] for x in (0, 1) for y in (0, 2) for z in (0, 3)]
TETRAHEDRON = "vertices: [[0,0,0], [1,0,0], [0,2,0], [0,0,3]]"
BED = """
dt: 4.0e-5
gravity: [-20, 0, -60]
bodies: [{shape: plane, normal: [0, 0, 1]}]
generate: {layout: packing, grains: 24, depth: 2}
"""
COMING_AND_GOING = """
dt: 1.0e-4
materials: {glass: {density: 2500}, steel: {density: 7200}}
bodies:
  - {shape: sphere, radius: 1, material: steel, until: 0.015}
  - {shape: plane, normal: [0, 0, 1], position: [0, 0, -9], from: 0.01, until: 0.02}
  - {shape: sphere, radius: 0.5, material: glass,
     fill: {box: [[5, 0, 0], [9, 4, 4]], count: 2, rate: 100}}
  - {shape: sphere, radius: 2, position: [20, 0, 0], material: {density: 10}}
"""


def values_of(data, name):
    array = data.GetPointData().GetArray(name)
    return [array.GetValue(i) for i in range(data.GetNumberOfPoints())]


def points_of(data):
    return [data.GetPoint(i) for i in range(data.GetNumberOfPoints())]


def volume_of(data):
    """Negative if the faces look inwards."""
    triangles = vtkTriangleFilter()
    triangles.SetInputData(data)
    triangles.Update()
    volume = 0
    for i in range(triangles.GetOutput().GetNumberOfCells()):
        a, b, c = points_of(triangles.GetOutput().GetCell(i).GetPoints())
        volume += sum(a[k] * (b[k - 2] * c[k - 1] - b[k - 1] * c[k - 2]) for k in range(3)) / 6
    return volume


class Frames(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.out = self.folder / 'a "run" <1> & é'

    def simulate(self, scene, flags):
        (self.folder / "s.yaml").write_text(scene)
        command = [SIMULATION, "simulate", "s.yaml", "--out", self.out, *flags.split()]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def series(self, name="grains"):
        """The time and the data of each frame."""
        frames = []
        for entry in ElementTree.parse(self.out / f"{name}.pvd").iter("DataSet"):
            reader = vtkXMLPolyDataReader()
            complaints = []
            for event in ("ErrorEvent", "WarningEvent"):
                reader.AddObserver(event, lambda _, name, to=complaints: to.append(name))
            reader.SetFileName(str(self.out / entry.get("file")))
            reader.Update()
            self.assertEqual(complaints, [])
            time = float(entry.get("timestep"))
            data = reader.GetOutput()
            self.assertEqual(data.GetFieldData().GetArray("TimeValue").GetValue(0), time)
            frames.append((time, data))
        return frames

    def test_a_brick_is_where_it_has_moved_and_turned_to(self):
        brick = f"shape: polyhedron, vertices: {BRICK}, velocity: [5, 0, 0], spin: [0, 0, 2]"
        self.simulate(f"dt: 1.0e-4\nbodies: [{{{brick}}}]", "--steps 250 --frame-every 100")
        frames = self.series()
        self.assertEqual([round(time * 1e4) for time, _ in frames], [0, 100, 200, 250])
        for time, data in frames:
            self.assertEqual((data.GetNumberOfPoints(), data.GetNumberOfPolys()), (8, 6))
            cos, sin = math.cos(2 * time), math.sin(2 * time)
            for x, y, z in ((x - 0.5, y - 1, z) for x, y, z in BRICK):
                corner = (0.5 + 5 * time + cos * x - sin * y, 1 + sin * x + cos * y, z)
                self.assertLess(min(math.dist(corner, p) for p in points_of(data)), 1e-8)

    def test_surfaces_enclose_their_bodies(self):
        # The net of an ellipsoid lies within it.
        for body, least, most in [
            (f"polyhedron, {TETRAHEDRON}", 1, 1),
            (f"mesh, {TETRAHEDRON}, triangles: [[0,1,2], [0,1,3], [0,2,3], [1,2,3]]", 1, 1),
            ("ellipsoid, semi_axes: [1, 2, 3]", 0.93 * 8 * math.pi, 8 * math.pi),
            ("polyellipsoid, semi_axes: [0.5, 1.5, 3, 1, 1, 5]", 0.93 * 8 * math.pi, 8 * math.pi),
        ]:
            with self.subTest(body):
                self.simulate(f"bodies: [{{shape: {body}}}]", "--steps 0 --frame-every 1")
                volume = volume_of(self.series()[0][1])
                self.assertTrue(least - 1e-12 < volume < most + 1e-12, volume)

    def test_a_clump_is_the_centres_of_its_spheres(self):
        clump = "shape: clump, spheres: [[0, 0, 0, 2], [3, 0, 1, 1.5]], position: [1, 1, 1]"
        self.simulate(f"bodies: [{{{clump}}}]", "--steps 0 --frame-every 1")
        data = self.series()[0][1]
        radii = data.GetPointData().GetArray("radius")
        self.assertEqual((data.GetNumberOfVerts(), data.GetNumberOfCells()), (2, 2))
        self.assertEqual([radii.GetValue(0), radii.GetValue(1)], [2, 1.5])
        for point, centre in zip(points_of(data), [(1, 1, 1), (4, 1, 2)], strict=True):
            self.assertLess(math.dist(point, centre), 1e-12)

    def test_the_last_frame_of_every_shape_is_the_final_state(self):
        for shape in ["polyhedron", "polygon", "sphere", "ellipsoid", "mesh --set triangles=40"]:
            with self.subTest(shape):
                self.simulate(BED, f"--shape {shape} --steps 1000 --frame-every 500")
                with (self.out / "final.csv").open() as file:
                    rows = [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]
                data = self.series()[-1][1]
                ids, radii, velocities, spins = (
                    data.GetPointData().GetArray(name)
                    for name in ("id", "radius", "velocity", "spin")
                )
                seen = {ids.GetValue(i) for i in range(data.GetNumberOfPoints())}
                self.assertEqual(seen, set(range(1, 25)))
                for i, point in enumerate(points_of(data)):
                    row = rows[ids.GetValue(i)]
                    self.assertLess(math.dist(point, row[1:4]), 1.0001 * radii.GetValue(i))
                    self.assertLess(math.dist(velocities.GetTuple(i), row[4:7]), 1e-6)
                    self.assertLess(math.dist(spins.GetTuple(i), row[7:10]), 1e-4)
                floor = self.series("walls")[-1][1]
                up = 1 if shape == "polygon" else 2
                self.assertEqual(floor.GetNumberOfCells(), 1)
                self.assertLess(max(abs(p[up]) for p in points_of(floor)), 1e-15)

    def test_a_body_keeps_its_number_material_and_mass_while_others_come_and_go(self):
        self.simulate(COMING_AND_GOING, "--steps 300 --frame-every 100")
        frames = [data for _, data in self.series()]
        ids = [values_of(data, "id") for data in frames]
        self.assertEqual([sorted(some) for some in ids], [[0, 4], [0, 2, 4], [2, 3, 4], [2, 3, 4]])
        unnamed = values_of(frames[0], "material")[ids[0].index(4)]
        self.assertGreater(unnamed, 1)
        glass = (0, 2500, 0.5)
        expected = {0: (1, 7200, 1), 2: glass, 3: glass, 4: (unnamed, 10, 2)}
        for data in frames:
            columns = (values_of(data, name) for name in ("id", "material", "mass"))
            for number, material, mass in zip(*columns, strict=True):
                label, density, radius = expected[number]
                self.assertEqual(material, label)
                self.assertAlmostEqual(mass / (density * 4 / 3 * math.pi * radius**3), 1, 6)
        walls = [data for _, data in self.series("walls")]
        self.assertEqual([set(values_of(data, "id")) for data in walls], [set(), {1}, set(), set()])
        self.assertEqual(set(values_of(walls[1], "mass")), {0})

    def test_a_resumed_run_continues_the_series_and_a_new_one_replaces_it(self):
        self.simulate(BED, "--steps 20 --snapshot early")
        self.simulate(BED, "--steps 50 --frame-every 10")
        self.simulate(BED, "--steps 15 --frame-every 10 --resume early")
        for name in ("grains", "walls"):
            steps = [round(time / 4e-5) for time, _ in self.series(name)]
            self.assertEqual(steps, [0, 10, 20, 30, 35])
        self.simulate("bodies: [{shape: sphere, radius: 1}]", "--steps 1 --frame-every 1")
        self.assertEqual(len(self.series()), 2)
        self.assertFalse((self.out / "walls.pvd").exists())


if __name__ == "__main__":
    unittest.main()
