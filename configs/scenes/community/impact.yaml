# After Dosta et al. (2024), Computer Physics Communications 296, 109066. See docs/community.md.
description: A steel ball, thrown at t = 0.12 s, strikes a bed of 25,000 spheres at 5 m/s.
dt: 5.0e-7
settle: 240000 # 0.12 s
duration: 0.1
gravity: [0, 0, -9.81]
materials:
  m1: {density: 2500, young: 1.0e9, poisson: 0.2, friction: 0.3, restitution: 0.5}
  steel: {density: 7200, young: 2.1e11, poisson: 0.2, friction: 0.5, restitution: 0.6}
pairs:
  - {between: [m1, steel], friction: 0.2, restitution: 0.4}
bodies:
  - {shape: sphere, radius: 0.01, material: steel, position: [0, 0, 0.06], velocity: [0, 0, -5], from: 0.12}
  - {shape: plane, normal: [0, 0, 1], position: [0, 0, -0.0902431], material: steel}
  - {shape: plane, normal: [1, 0, 0], position: [-0.049, 0, 0], material: steel}
  - {shape: plane, normal: [-1, 0, 0], position: [0.049, 0, 0], material: steel}
  - {shape: plane, normal: [0, 1, 0], position: [0, -0.03, 0], material: steel}
  - {shape: plane, normal: [0, -1, 0], position: [0, 0.03, 0], material: steel}
  - shape: sphere
    radius: 0.001
    material: m1
    fill: {box: [[-0.049, -0.03, -0.0902431], [0.049, 0.03, -0.024]], count: 25000}
probe_every: 0.001
probes:
  - {name: ball, position: 0}
