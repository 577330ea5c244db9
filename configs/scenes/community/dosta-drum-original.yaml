# Needs the original files in $DEMBENCH_DATA. See docs/community.md.
description: The drum of Dosta et al. (2024), with their walls and their packing.
dt: 8.0e-7
duration: 5
gravity: [0, 0, -9.81]
materials:
  m1: {density: 2500, young: 1.0e9, poisson: 0.2, friction: 0.3, restitution: 0.5}
  m2: {density: 2000, young: 0.5e9, poisson: 0.2, friction: 0.4, restitution: 0.4}
  steel: {density: 7200, young: 2.1e11, poisson: 0.2, friction: 0.5, restitution: 0.6}
pairs:
  - {between: [m1, steel], friction: 0.2, restitution: 0.4}
  - {between: [m2, steel], friction: 0.2, restitution: 0.4}
  - {between: [m1, m2], friction: 0.2, restitution: 0.45}
bodies:
  - {shape: mesh, file: drum-walls.stl, fixed: true, material: steel, pivot: [0, 0, 0], spin: [0, -2, 0]}
  - {shape: sphere, file: drum-spheres.txt, only: {radius: 0.001}, material: m1}
  - {shape: sphere, file: drum-spheres.txt, only: {radius: 0.002}, material: m2}
probe_every: 0.1
probes:
  - {name: m1_zone1, count: {box: &zone1 [[0, -1, 0], [1, 1, 1]], material: m1}}
  - {name: m1_zone2, count: {box: &zone2 [[-1, -1, -1], [0, 1, 0]], material: m1}}
  - {name: m2_zone1, count: {box: *zone1, material: m2}}
  - {name: m2_zone2, count: {box: *zone2, material: m2}}
