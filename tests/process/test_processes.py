"""Scenes whose bodies come and go, and their probes, through the program that users run."""

import csv
import itertools
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

DEMBENCH = os.path.abspath(sys.argv.pop(1))

SOFT = "gravity: [0, 0, -9.81]\nmaterial: {young: 1.0e6, density: 1000, restitution: 0.3}\n"
SPHERE = "shape: sphere, radius: 0.01"
CUBE = "shape: polyhedron, vertices: " + json.dumps(
    list(itertools.product([-0.005, 0.005], repeat=3))
)
GRAINS = [SPHERE, CUBE, "shape: ellipsoid, semi_axes: [0.01, 0.008, 0.006]"]

HOPPER = (
    SOFT
    + """
dt: 1.0e-4
duration: 0.6
bodies:
  - {shape: plane, normal: [0, 0, 1], until: 0.3}
  - {%s, fill: {box: [[0, 0, 0], [0.08, 0.08, 0.1]], count: 20}}
  - {%s, spin: [3, 0, 1], fill: {box: [[0, 0, 0.1], [0.08, 0.08, 0.2]], count: 40, rate: 80}}
remove: [{outside: {box: [[-9, -9, -0.1], [9, 9, 9]]}}]
probe_every: 0.05
probes: [{name: all, count: {}}, {name: first, position: 1}, {name: floor, force: 0}]
"""
)


def table(path):
    with open(path, newline="") as file:
        rows = csv.DictReader(file)
        return [{key: float(cell) if cell else None for key, cell in row.items()} for row in rows]


def centre(row):
    return row["x"], row["y"], row["z"]


class Processes(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)

    def launch(self, scene, flags=""):
        Path("scene.yaml").write_text(scene)
        command = [DEMBENCH, "simulate", "scene.yaml", "--json", *flags.split()]
        env = dict(os.environ)
        if "--ranks" in flags:
            env["ASAN_OPTIONS"] = "detect_leaks=0"  # Open MPI leaks
        return subprocess.run(command, capture_output=True, text=True, check=False, env=env)

    def simulate(self, scene, flags="", out="out"):
        done = self.launch(scene, f"--out {out} {flags}")
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def refusal(self, scene):
        done = self.launch(scene, "--steps 0")
        self.assertEqual(done.returncode, 2, done.stderr)
        self.assertRegex(done.stderr, r"scene.yaml:\d+")
        return done.stderr

    def test_the_angle_of_a_wedge_of_spheres(self):
        # Gravity is along -x. Each column is one sphere lower than the last, and 1.05 from it.
        wedge = "".join(
            f"  - {{{SPHERE}, position: [{0.02 * up}, {0.02 * across}, {0.021 * along}]}}\n"
            for along in range(20)
            for up in range(20 - along)
            for across in range(3)
        )
        scene = "gravity: [-9.81, 0, 0]\ndt: 1.0e-9\nbodies:\n" + wedge + "probes:\n"
        self.simulate(
            scene
            + "  - {name: slope, angle: {along: [1, 0, 2]}}\n"
            + "  - {name: late, angle: {along: [0, 0, 1], from: 1}}\n"
            + "  - {name: base, angle: {along: [0,0,1], box: [[-1,-1,-1], [0.09,1,0.25]]}}\n",
            "--steps 1",
        )
        row = table("out/probes.csv")[-1]
        self.assertAlmostEqual(row["slope"], math.degrees(math.atan(1 / 1.05)), delta=0.5)
        self.assertIsNone(row["late"])
        self.assertAlmostEqual(row["base"], 0, delta=0.5)
        self.assertIn("parallel", self.refusal(scene + "  - {name: a, angle: {along: [1, 0, 0]}}"))
        self.assertIn("either `along`", self.refusal(scene + "  - {name: a, angle: {}}"))

    def test_the_option_seed_is_that_of_the_fills(self):
        fill = "bodies: [{%s, fill: {box: [[0, 0, 0], [1, 1, 1]], count: 5, seed: %d}}]"
        hashes = [
            self.simulate(fill % (SPHERE, seed), f"--steps 0 {flags}")["state_hash"]
            for seed, flags in [(1, ""), (1, "--set seed=2"), (2, "")]
        ]
        self.assertNotEqual(hashes[0], hashes[1])
        self.assertEqual(hashes[1], hashes[2])

    def assert_apart(self, grains, distance, period=math.inf):
        for a, b in itertools.combinations(grains, 2):
            along = abs(a["x"] - b["x"])
            along = min(along, abs(period - along))
            self.assertGreater(math.hypot(along, a["y"] - b["y"], a["z"] - b["z"]), distance)

    def test_a_full_region_says_how_many_fit_and_that_many_do(self):
        box = "box: [[0, 0, 0], [0.13, 0.13, 0.13]]"
        scene = f"bodies: [{{{SPHERE}, fill: {{{box}, count: %d}}}}]"
        most = int(re.search(r"only (\d+) of the 1000", self.refusal(scene % 1000)).group(1))
        self.assertGreater(most * 4.18879e-6 / 0.13**3, 0.45)
        self.assertIn(f"only {most} of", self.refusal(scene % (most + 1)))
        self.simulate(scene % most, "--steps 0")
        grains = table("out/final.csv")
        self.assertEqual(len(grains), most)
        self.assert_apart(grains, 0.02)
        self.assertTrue(all(0.01 <= x <= 0.12 for row in grains for x in centre(row)))

    def test_grains_avoid_walls_other_grains_and_periodic_images(self):
        fill = f"  - {{{SPHERE}, fill: {{box: [[-0.1, 0, 0], [0.2, 0.1, 0.2]], count: 40}}}}\n"
        self.simulate(
            "periodic: {x: [0, 0.1]}\nbodies:\n"
            "  - {shape: plane, normal: [0, 0, 1], position: [0, 0, 0.02]}\n"
            "  - {shape: mesh, fixed: true, position: [0.05, 0.05, 0.1],\n"
            "     revolve: {profile: [[0, 0], [0.04, 0]], facets: 200}}\n" + 2 * fill,
            "--steps 0",
        )
        grains = table("out/final.csv")[2:]
        self.assert_apart(grains, 0.02, period=0.1)
        for x, y, z in map(centre, grains):
            self.assertGreater(z, 0.03)
            beyond_rim = max(0, math.hypot(x - 0.05, y - 0.05) - 0.04)
            self.assertGreater(math.hypot(beyond_rim, z - 0.1), 0.00999)

    def test_polygons_fill_a_box_in_their_plane(self):
        record = self.simulate(
            "bodies: [{shape: polygon, vertices: [[0, 0], [1, 0], [0, 1]],"
            " fill: {box: [[0, 0], [20, 20]], count: 120}}]",
            "--steps 0",
        )
        self.assertEqual((record["grains"], record["contacts"]), (120, 0))

    def test_a_stream_keeps_its_rate_and_its_numbers_and_runs_dry(self):
        record = self.simulate(
            f"dt: 1.0e-4\nduration: 1.5\nmaterial: {{young: 1.0e6}}\nbodies:\n"
            f"  - {{{SPHERE}, velocity: [1, 0, 0], from: 0.1,\n"
            "     fill: {cylinder: {ends: [[0, 0, 0], [0.03, 0, 0]], radius: 0.2},"
            " count: 100, rate: 200}}\n"
            f"  - {{{SPHERE}, position: [0, 1, 0], velocity: [0.7, 0, 0]}}\n"
            "remove: [{inside: {box: [[0.6, -9, -9], [9, 9, 9]]}}]\nprobe_every: 0.1\n"
            "probes: [{name: all, count: {}}, {name: lone, position: 100}]"
        )
        rows = table("out/probes.csv")
        self.assertEqual([row["all"] for row in rows[:7]], [1, 1, 21, 41, 61, 81, 101])
        self.assertAlmostEqual(rows[8]["lone_x"], 0.56)
        self.assertIsNone(rows[9]["lone_x"])
        self.assertEqual((len(rows), rows[-1]["all"], record["grains"]), (16, 0, 0))
        self.assertEqual(table("out/final.csv"), [])

    def test_a_floor_bears_the_weight_while_it_exists(self):
        self.simulate(
            SOFT + "dt: 1.0e-4\nbodies:\n  - {shape: plane, normal: [0, 0, 1], until: 0.4}\n"
            f"  - {{{SPHERE}, position: [0, 0, 0.01]}}\n"
            "  - {shape: plane, normal: [0, 0, 1], position: [0, 0, -0.2], from: 0.45}\n"
            "probe_every: 0.1\nprobes: [{name: upper, force: 0}, {name: lower, force: 2},"
            " {name: ball, position: 1}]",
            "--time 1.5",
        )
        rows = table("out/probes.csv")
        weight = 1000 * 4.18879e-6 * 9.81
        self.assertAlmostEqual(rows[3]["upper_z"] / weight, -1, 4)
        self.assertAlmostEqual(rows[3]["ball_z"] - rows[5]["ball_z"], 9.81 * 0.1**2 / 2, 3)
        self.assertAlmostEqual(rows[-1]["lower_z"] / weight, -1, 4)
        self.assertEqual((rows[4]["upper_z"], rows[4]["lower_z"]), (None, None))
        self.assertEqual([row["id"] for row in table("out/final.csv")], [1, 2])

    def test_a_change_elsewhere_leaves_a_pile_as_it_was(self):
        for grain, integrator in zip(GRAINS, ["verlet", "gear", "verlet"]):
            pile = SOFT + (
                "dt: 5.0e-5\nbodies:\n  - {shape: plane, normal: [0, 0, 1]}\n"
                f"  - {{{grain}, fill: {{box: [[0, 0, 0], [0.03, 0.03, 0.1]], count: 3}}}}\n"
            )
            guest = f"  - {{{grain}, position: [5, 0, 1], from: 0.12, until: 0.14}}\n"
            self.simulate(pile, f"--time 0.16 --integrator {integrator}", "alone")
            self.simulate(pile + guest, f"--time 0.16 --integrator {integrator}")
            for a, b in zip(table("alone/final.csv"), table("out/final.csv"), strict=True):
                self.assertLess(math.dist(centre(a), centre(b)), 1e-9)

    def test_threads_and_snapshots_change_nothing(self):
        for grain in GRAINS:
            scene = HOPPER % (grain, grain)
            whole = self.simulate(scene, out="whole")
            self.assertTrue(0 < whole["grains"] < 40)
            self.assertEqual(self.simulate(scene, "--threads 2")["state_hash"], whole["state_hash"])
            self.simulate(scene, "--steps 3000 --snapshot s")
            self.simulate(scene, "--steps 1777 --resume s --snapshot s")
            self.simulate(scene, "--resume s")
            # A resumed run adds its forces in another order.
            for a, b in zip(table("whole/final.csv"), table("out/final.csv"), strict=True):
                self.assertEqual(a["id"], b["id"])
                self.assertLess(math.dist(centre(a), centre(b)), 1e-7)
            for a, b in zip(table("whole/probes.csv"), table("out/probes.csv"), strict=True):
                self.assertEqual((a["time"], a["all"]), (b["time"], b["all"]))
                self.assertAlmostEqual(a["dissipated"], b["dissipated"], 7)
            other = self.launch(scene.replace("rate: 80", "rate: 90"), "--resume s")
            self.assertIn("`fill`", other.stderr)

    def test_a_settled_state_is_the_same_from_the_cache(self):
        scene = "settle: 4500\n" + HOPPER % (SPHERE, SPHERE)
        first, second = (self.simulate(scene, "--steps 500") for _ in range(2))
        self.assertEqual(first["state_hash"], second["state_hash"])
        self.assertEqual(table("out/final.csv")[-1]["id"], 60)

    def test_two_ranks_count_what_one_does(self):
        scene = "settle: 1000\n" + HOPPER % (SPHERE, SPHERE)
        done = self.launch(scene, "--time 0.4 --ranks 2 --out ranks --frame-every 2000")
        if done.returncode == 2 and "MPI" in done.stderr:
            self.skipTest("needs MPI")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.simulate(scene, "--time 0.4")
        for one, two in zip(table("out/probes.csv"), table("ranks/probes.csv"), strict=True):
            self.assertEqual(one["all"], two["all"])
            self.assertAlmostEqual(one["floor_z"] or 0, two["floor_z"] or 0, 4)
        ids = [[row["id"] for row in table(f"{out}/final.csv")] for out in ("out", "ranks")]
        self.assertEqual(*ids)

    def test_two_ranks_go_on_without_any_body(self):
        scene = (
            f"dt: 1.0e-4\nprobe_every: 0.001\nbodies: [{{{SPHERE}, from: 0.001, until: 0.002}}]\n"
            "probes: [{name: all, count: {}}]"
        )
        done = self.launch(scene, "--steps 30 --ranks 2 --out out --frame-every 10 --snapshot s")
        if done.returncode == 2 and "MPI" in done.stderr:
            self.skipTest("needs MPI")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.simulate(scene, "--steps 10 --ranks 2 --resume s")
        self.assertEqual([row["all"] for row in table("out/probes.csv")], [0, 1, 0, 0, 0])

    def test_a_large_packing_takes_probes_and_removals(self):
        packing = "generate: {layout: packing, grains: 2000, shape: sphere}\n"
        probe = "probes: [{name: last, position: %d}]"
        self.assertIn("0 to 1999", self.refusal(packing + probe % 2000))
        self.simulate(packing + probe % 1999, "--steps 0")
        self.assertAlmostEqual(
            table("out/probes.csv")[0]["last_x"], table("out/final.csv")[1999]["x"]
        )
        removal = "remove: [{inside: {box: [[-9, -9, %g], [9, 9, 9]]}}]"
        self.simulate(packing + removal % 8, "--steps 0", "all")
        self.simulate(packing + removal % 0.1, "--steps 0")
        grains = table("all/final.csv")
        self.assertEqual(len(grains), 2000)
        low = [row["id"] for row in grains if row["z"] < 0.1]
        self.assertTrue(0 < len(low) < 2000)
        self.assertEqual([row["id"] for row in table("out/final.csv")], low)

    def test_a_timed_step_counts_the_bodies_that_settling_leaves(self):
        Path("empty.yaml").write_text(f"bodies: [{{{SPHERE}, from: 1}}]")
        Path("thinned.yaml").write_text(
            f"settle: 100\nbodies: [{{{SPHERE}}}, {{{SPHERE}, position: [5, 0, 0]}}]\n"
            "remove: [{inside: {box: [[4, -1, -1], [6, 1, 1]]}}]"
        )
        study = "{name: a, measure: step, scene: [empty.yaml, thinned.yaml]}"
        Path("c.yaml").write_text(f"time_per_case: 0.1\nstudies: [{study}]")
        subprocess.run([DEMBENCH, "run", "c.yaml", "--out", "out"], capture_output=True, check=True)
        for line in Path("out/results.jsonl").read_text().splitlines():
            record = json.loads(line)
            empty = record["scene"] == "empty.yaml"
            self.assertEqual((record["status"], record["bodies"]), ("ok", 0 if empty else 1))
            self.assertEqual("no grain exists" in line, empty)

    def test_bad_keys_are_refused_at_their_place(self):
        box = "box: [[0, 0, 0], [1, 1, 1]]"
        for keys, rest, words in [
            (f"fill: {{{box}}}", "", "`count`"),
            ("fill: {count: 3}", "", "either a `box` or a `cylinder`"),
            ("fill: {box: [[0, 0, 0], [1, 1, 0.01]], count: 3}", "", "only 0 of the 3"),
            (f"position: [0, 0, 0], fill: {{{box}, count: 3}}", "", "chooses where"),
            ("from: 2, until: 1", "", "later than `from`"),
            ("from: 0", "remove: [{inside: {box: [[1, 0, 0], [0, 1, 1]]}}]", "first corner"),
            ("from: 0", "probes: [{name: a, position: 1}]", "position"),
            ("from: 0", "probes: [{name: '=1+1', position: 0}]", "a letter"),
            ("from: 0", "probes: [{name: a, force: 0}, {name: a_x, count: {}}]", "another column"),
            ("from: 0", "probes: [{name: a, count: {material: glass}}]", "`materials`"),
        ]:
            self.assertIn(words, self.refusal(f"bodies: [{{{SPHERE}, {keys}}}]\n{rest}"))


unittest.main()
