"""Profiles, through the program that users run, perf, and a browser."""

import csv
import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
import urllib.parse
from pathlib import Path
from xml.etree import ElementTree

DEMBENCH, PLANTED, STAND_IN = (Path(word).absolute() for word in sys.argv[1:4])
BUILD = PLANTED.parent
SCENE = "generate: {layout: gas, grains: 200}\n"
MARKUP = "<img src=x onerror=\"document['title']='broken'\">&amp;'%s"
HOT = "planted_hot_function"
# Brief runs are those under a sanitizer, whose own functions would be the hottest.
BRIEF = bool(os.environ.get("DEMBENCH_TEST_BRIEF"))

# Runs in the page, and leaves what it found there.
INSPECTION = """<script>
const box = (name) => boxes.find((b) => b.name === name).element;
const width = (element) => element.width.baseVal.value / element.parentNode.clientWidth;
const hottest = document.querySelector("#functions tbody tr").cells[2].textContent;
const found = {hottest, heading: document.querySelector("h1").textContent, title: document.title};
found.width = width(box(hottest));
box(hottest).dispatchEvent(new Event("click"));
found.zoomed = width(box(hottest));
box("all threads").dispatchEvent(new Event("click"));
found.restored = width(box(hottest));
const input = document.querySelector("#flame input");
input.value = hottest;
input.dispatchEvent(new Event("input"));
found.searched = document.querySelector("#flame output").value;
found.slices = document.querySelectorAll(".timeline rect").length;
found.outside = document.querySelectorAll("[src], link, a[href*=':']").length;
document.body.textContent = "FOUND" + JSON.stringify(found) + "END";
</script>"""


def run(*words, status=0, folder=None, **variables):
    done = subprocess.run(
        [str(word) for word in words],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == status, f"{words}: status {done.returncode}\n{done.stderr}"
    return done


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def on_kernel(name):
    return {"LD_PRELOAD": str(STAND_IN), "STAND_IN_KERNEL": name}


class Profiling(unittest.TestCase):
    """A folder with a scene, and with the planted variant laid out as a user's own."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="it's a profile "))
        self.addCleanup(shutil.rmtree, self.folder)
        self.out = self.folder / "out"
        self.scene = self.folder / "scene.yaml"
        self.scene.write_text(SCENE)
        self.driver = self.folder / "mine" / BUILD.name / PLANTED.name
        self.driver.parent.mkdir(parents=True)
        self.driver.symlink_to(PLANTED)
        shutil.copy(BUILD / "manifest.json", f"{self.driver}.manifest.json")

    def profile(self, *flags, **more):
        own = ["--drivers", self.folder / "mine", "--summation", "planted", "--steps", "50"]
        own += ["--model-threads", "2"]
        return run(DEMBENCH, "profile", self.scene, "--out", self.out, *own, *flags, **more)

    def sample(self, *flags, **variables):
        words = ["--scene", self.scene, "--set", "frames=50", "--seconds", "0.1", *flags]
        return json.loads(run(PLANTED, "measure", *words, **variables).stdout)

    def need_sampling(self):
        reason = self.sample("--profile", "auto", "--no-verify", "--seconds", "0")["profile"][
            "reason"
        ]
        if reason:
            self.skipTest(reason)


class Command(Profiling):
    def test_a_planted_function_is_on_top_with_its_share(self):
        self.need_sampling()
        self.profile("--set", "share=0.6", "--seconds", "1", "--grains", "3000", "--no-verify")
        spots = rows(self.out / "hotspots.csv")
        shares = [float(row["share"]) for row in spots]
        self.assertEqual((spots[0]["function"], spots[0]["file"]), (HOT, "planted.c"))
        # On a busy machine there are so few samples that chance alone exceeds five points.
        interval = float(spots[0]["share_high"]) - float(spots[0]["share_low"])
        self.assertAlmostEqual(shares[0], 0.6, delta=max(0.05, interval))
        self.assertAlmostEqual(sum(shares), 1, delta=0.01)
        self.assertEqual(shares, sorted(shares, reverse=True))

        self.assertRegex((self.out / "profile.html").read_text(), "longest stage is [^.]*summation")

        inlined = rows(self.out / "inlined.csv")[0]
        self.assertEqual((inlined["function"], inlined["inlined_in"]), ("compute", HOT))
        line = rows(self.out / "lines.csv")[0]
        source = (Path(__file__).parents[1] / "planted" / line["file"]).read_text().splitlines()
        self.assertRegex(source[int(line["line"]) - 1], "i < rounds|value")

        # The stacks are whole, and none comes from outside the steps.
        graph = ElementTree.parse(self.out / "flame.svg").getroot()
        level = str(int(graph[0].get("y")) - int(graph[0].get("height")))
        roots = {box[2].text for box in graph if box.get("y") == level}
        self.assertLessEqual(roots, {"advance_in_team"})
        self.assertIn(HOT, [box[2].text for box in graph])

    def test_a_sampled_process_gives_no_time_and_samples_every_thread(self):
        self.need_sampling()
        answer = self.sample("--profile", "auto", "--threads", "2", "--set", "fault=serial")
        self.assertEqual(answer["samples"], [])
        self.assertIsNone(answer.get("stages"))
        self.assertTrue(all(answer["profile"]["samples_by_thread"]))
        self.assertEqual(len(answer["profile"]["samples_by_thread"]), 2)

    def test_it_samples_on_cycles_where_they_interrupt(self):
        self.need_sampling()
        events = {"pmu": "cycles", "silent-pmu": "task-clock", "no-pmu": "task-clock"}
        for kernel, event in events.items():
            profile = self.sample("--profile", "auto", "--no-verify", **on_kernel(kernel))[
                "profile"
            ]
            self.assertEqual(profile["event"], event)
            self.assertGreater(profile["samples"], 0)
        answer = self.sample("--profile", "llc-misses", "--no-verify", **on_kernel("no-pmu"))
        self.assertIn("PMU", answer["profile"]["reason"])

    def test_where_sampling_is_forbidden_the_timeline_remains(self):
        flags = [
            "--seconds",
            "0.05",
            "--no-verify",
            "--threads",
            min(2, len(os.sched_getaffinity(0))),
        ]
        done = self.profile(*flags, **on_kernel("forbidding"))
        self.assertIn("perf_event_paranoid=2", done.stderr)
        self.assertIn("perf_event_paranoid=2", (self.out / "profile.html").read_text())
        self.assertEqual(rows(self.out / "hotspots.csv"), [])
        events = json.loads((self.out / "trace.json").read_text())["traceEvents"]
        slices = [event for event in events if event["ph"] == "X"]
        self.assertEqual(len({event["tid"] for event in slices}), flags[-1])
        self.assertLessEqual({"overlap", "summation"}, {event["name"] for event in slices})

    def test_a_study_of_one_stage_has_only_that_stage_and_is_linked(self):
        self.need_sampling()
        campaign = self.folder / "campaign.yaml"
        campaign.write_text(
            "time_per_case: 0.01\nrepeats: 1\nmodel_threads: 2\nstudies:\n"
            "  - {measure: broadphase, broadphase: all-pairs, scene: scene.yaml, profile: true}\n"
        )
        run(DEMBENCH, "run", campaign, "--out", self.out)
        profile = json.loads((self.out / "results.jsonl").read_text())["profile"]
        folder = self.out / profile["folder"]
        hottest = rows(folder / "hotspots.csv")[: 10 if BRIEF else 1]
        self.assertIn("kernels/broadphase/", " ".join(row["file"] for row in hottest))
        self.assertNotIn("kernels/overlap/", (folder / "hotspots.csv").read_text())
        self.assertTrue((folder / "trace.json").exists())
        run(DEMBENCH, "report", self.out, "--out", self.folder / "joined")
        for report in self.out, self.folder / "joined":
            link = re.search(
                'href="([^"]*profile.html)">all-pairs', (report / "report.html").read_text()
            )
            self.assertTrue(
                (report / urllib.parse.unquote(link[1])).samefile(folder / "profile.html")
            )

    def test_bad_input_is_refused(self):
        for flags, message in [
            (["--event", "cycle"], "--event: 'cycle'"),
            (["--overlap", "all"], "one case"),
            (["--set", "skin"], "NAME=VALUE"),
            (["--threads", "0"], "--threads"),
        ]:
            self.assertIn(message, self.profile(*flags, status=2).stderr)
        done = run(PLANTED, "simulate", self.scene, "--profile", "auto", status=2)
        self.assertIn("only for a measurement", done.stderr)


class Perf(Profiling):
    @unittest.skipIf(BRIEF, "perf takes over a minute to read a sanitized program")
    def test_perf_record_sees_only_the_measured_steps(self):
        self.need_sampling()
        if not shutil.which("perf"):
            self.skipTest("perf is not installed")
        os.mkfifo(self.folder / "commands")
        os.mkfifo(self.folder / "answers")
        pipes = "fifo:commands,answers"
        record = f"perf record -o data -N -B -e cpu-clock:u -D -1 --control {pipes} --".split()
        driver = [PLANTED, "measure", self.scene, "--seconds", "0.3", "--perf-control", pipes]
        run(*record, *driver, "--set", "share=0.9", folder=self.folder)
        report = run("perf", "report", "-i", "data", "--stdio", "--sort=symbol", folder=self.folder)
        shares = {
            name: float(share) for share, name in re.findall(r"(\S+)%  \[.\] (\S+)", report.stdout)
        }
        self.assertEqual(max(shares, key=shares.get), HOT)
        self.assertFalse([name for name in shares if re.search("verify|settle|brute|scene", name)])


class Browser(Profiling):
    def test_the_page_works_offline_and_keeps_names_as_text(self):
        browser = shutil.which("chromium") or shutil.which("google-chrome")
        if not browser or not shutil.which("objcopy"):
            self.skipTest("it needs Chromium and objcopy")
        self.need_sampling()
        self.driver.unlink()
        run("objcopy", "--strip-debug", f"--redefine-sym={HOT}={MARKUP}", PLANTED, self.driver)
        self.scene = self.scene.rename(self.folder / f"{MARKUP}.yaml")
        self.profile("--seconds", "0.3", "--no-verify", LD_LIBRARY_PATH=str(BUILD))
        share = float(rows(self.out / "hotspots.csv")[0]["share"])

        page = self.folder / "alone.html"
        page.write_text((self.out / "profile.html").read_text() + INSPECTION)
        shown = run(
            browser,
            "--headless",
            *(["--no-sandbox"] if os.geteuid() == 0 else []),
            "--disable-gpu",
            "--disable-background-networking",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={self.folder / 'browser'}",
            "--dump-dom",
            page.as_uri(),
        )
        found = json.loads(html.unescape(re.search("FOUND({.*})END", shown.stdout)[1]))
        self.assertEqual(found["hottest"], MARKUP)
        self.assertIn(MARKUP, found["heading"])
        self.assertIn(MARKUP, found["title"])
        self.assertEqual(found["outside"], 0)
        self.assertAlmostEqual(found["width"], share, delta=0.03)
        self.assertAlmostEqual(found["zoomed"], 1, places=2)
        self.assertAlmostEqual(found["restored"], found["width"], places=2)
        self.assertAlmostEqual(float(found["searched"].split("%")[0]), 100 * share, delta=3)
        self.assertGreater(found["slices"], 100)
        graph = ElementTree.parse(self.out / "flame.svg").getroot()
        self.assertIn(MARKUP, [box[2].text for box in graph])


if __name__ == "__main__":
    result = unittest.main(argv=[sys.argv[0], sys.argv[4].capitalize()], exit=False).result
    sys.exit(
        1 if not result.wasSuccessful() else 77 if len(result.skipped) == result.testsRun else 0
    )
