"""Times Yade's polyhedra on the scene that step-yade writes to standard input.

Each result is one line of JSON on standard output.
"""

from __future__ import annotations

import json
import os
import shlex
import shutil
import sys
import time
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

GRAIN, WALL = 0b01, 0b11  # group masks: the second bit keeps two walls from pairing


def report(**values: object) -> None:
    print(json.dumps(values), flush=True)


def load_yade(threads: str, own_text: str) -> None:
    """Imports Yade, in the interpreter that it was built for.

    Run as a program, Yade would also listen on two network ports.
    """
    launcher = shutil.which("yade")
    if launcher is None:
        sys.exit("yade is not in PATH")
    first_line = Path(launcher).read_text(encoding="utf-8").partition("\n")[0]
    if "DEMBENCH_IN_YADE" not in os.environ:
        os.environ["DEMBENCH_IN_YADE"] = "1"
        interpreter = shlex.split(first_line.removeprefix("#!"))
        os.execvp(interpreter[0], [*interpreter, "-c", own_text, threads, own_text])
    errors_only = "2"
    sys.argv = [launcher, "-n", "-f", errors_only, "-j", threads]
    sys.dont_write_bytecode = True
    SourceFileLoader("yade_launcher", launcher).exec_module(ModuleType("yade_launcher"))


def add_bodies(omega: Any, scene: dict[str, Any]) -> None:
    from yade import polyhedra_utils, wrapper

    materials = [wrapper.PolyhedraMat(**constants) for constants in scene["materials"]]
    for material in materials:
        omega.materials.append(material)
    for given in scene["bodies"]:
        body = polyhedra_utils.polyhedra(
            materials[given["material"]],
            v=given["vertices"],
            fixed=given["fixed"],
            mask=WALL if given["fixed"] else GRAIN,
        )
        body.state.vel = given["velocity"]
        body.state.angVel = given["spin"]
        # Yade integrates the angular momentum of a body that is not a sphere.
        own_spin = body.state.ori.conjugate() * body.state.angVel
        body.state.angMom = body.state.ori * (body.state.inertia.asDiagonal() * own_spin)
        omega.bodies.append(body)


def wall_engines(scene: dict[str, Any]) -> list[Any]:
    """One engine for each set of walls that turn together."""
    from yade import minieigenHP, wrapper

    groups: dict[tuple[float, ...], list[int]] = {}
    for number, body in enumerate(scene["bodies"]):
        if body["fixed"] and any(body["spin"]):
            groups.setdefault((*body["spin"], *body["pivot"]), []).append(number)
    engines = []
    for motion, numbers in groups.items():
        spin = minieigenHP.Vector3(motion[:3])
        engines.append(
            wrapper.RotationEngine(
                ids=numbers,
                rotationAxis=spin.normalized(),
                angularVelocity=spin.norm(),
                rotateAroundZero=True,
                zeroPoint=motion[3:],
            )
        )
    return engines


def add_engines(omega: Any, scene: dict[str, Any]) -> None:
    from yade import wrapper

    omega.dt = scene["dt"]
    omega.engines = [
        wrapper.ForceResetter(),
        # No skin: the collider costs next to nothing, and every further pair costs a great deal.
        wrapper.InsertionSortCollider(
            [wrapper.Bo1_Polyhedra_Aabb()], verletDist=0, avoidSelfInteractionMask=WALL ^ GRAIN
        ),
        wrapper.InteractionLoop(
            [wrapper.Ig2_Polyhedra_Polyhedra_PolyhedraGeom()],
            [wrapper.Ip2_PolyhedraMat_PolyhedraMat_PolyhedraPhys()],
            [wrapper.Law2_PolyhedraGeom_PolyhedraPhys_Volumetric()],
        ),
        *wall_engines(scene),
        wrapper.NewtonIntegrator(gravity=scene["gravity"], damping=0, exactAsphericalRot=True),
    ]


def take_step(omega: Any) -> float:
    began = time.perf_counter()
    omega.step()
    seconds = time.perf_counter() - began
    volumes = [contact.geom.penetrationVolume for contact in omega.interactions]
    report(
        seconds=seconds,
        pairs=len(omega.interactions),
        contacts=sum(volume > 0 for volume in volumes),
        volume=sum(volumes),
    )
    return seconds


def main() -> None:
    load_yade(threads=sys.argv[1], own_text=sys.argv[2])
    from yade import wrapper

    scene = json.load(sys.stdin)
    omega = wrapper.Omega()
    add_bodies(omega, scene)
    add_engines(omega, scene)
    take_step(omega)  # the cold one
    used = take_step(omega)
    while used < scene["seconds"]:
        used += take_step(omega)
    omega.exitNoBacktrace()


if __name__ == "__main__":
    main()
