# Needs the original files in $DEMBENCH_DATA. See docs/community.md.
description: The silo of Dosta et al. (2024), with their walls and our packing.
dt: 1.5e-6
settle: 200000 # 0.3 s, on a plug
duration: 5
gravity: [0, 0, -9.81]
materials:
  m1: {density: 2500, young: 1.0e9, poisson: 0.2, friction: 0.3, restitution: 0.5}
  steel: {density: 7200, young: 2.1e11, poisson: 0.2, friction: 0.5, restitution: 0.6}
pairs:
  - {between: [m1, steel], friction: 0.2, restitution: 0.4}
bodies:
  - {shape: mesh, file: silo-large-walls.stl, fixed: true, material: steel}
  - {shape: plane, normal: [0, 0, 1], position: [0, 0, -0.0554222], material: steel, until: 0.3}
  - shape: sphere
    radius: 0.002
    material: m1
    fill: {cylinder: {ends: [[0, 0, 0.0146], [0, 0, 0.26]], radius: 0.1}, count: 100000}
remove:
  - outside: {box: [[-1, -1, -0.0754222], [1, 1, 1]]}
probe_every: 0.05
probes:
  - {name: left, count: {}}
