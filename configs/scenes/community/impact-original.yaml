# Needs the original files in $DEMBENCH_DATA. See docs/community.md.
description: The impact of Dosta et al. (2024), with their walls and their packing.
dt: 5.0e-7
duration: 0.1
gravity: [0, 0, -9.81]
materials:
  m1: {density: 2500, young: 1.0e9, poisson: 0.2, friction: 0.3, restitution: 0.5}
  steel: {density: 7200, young: 2.1e11, poisson: 0.2, friction: 0.5, restitution: 0.6}
pairs:
  - {between: [m1, steel], friction: 0.2, restitution: 0.4}
bodies:
  - {shape: sphere, radius: 0.01, material: steel, position: [0, 0, 0.06], velocity: [0, 0, -5]}
  - {shape: mesh, file: impact-walls.stl, fixed: true, material: steel}
  - {shape: sphere, file: impact-25k-spheres.txt, only: {rows: 25000}, material: m1} # the ball follows
probe_every: 0.001
probes:
  - {name: ball, position: 0}
