# After Dosta et al. (2024), Computer Physics Communications 296, 109066. See docs/community.md.
description: The first second of dosta-drum, with spheres that are 500 times softer.
dt: 5.0e-5
settle: 10000 # 0.5 s, in a drum at rest
duration: 1
gravity: [0, 0, -9.81]
materials:
  m1: {density: 2500, young: 2.0e6, poisson: 0.2, friction: 0.3, restitution: 0.5}
  m2: {density: 2000, young: 1.0e6, poisson: 0.2, friction: 0.4, restitution: 0.4}
  steel: {density: 7200, young: 2.1e11, poisson: 0.2, friction: 0.5, restitution: 0.6}
pairs:
  - {between: [m1, steel], friction: 0.2, restitution: 0.4}
  - {between: [m2, steel], friction: 0.2, restitution: 0.4}
  - {between: [m1, m2], friction: 0.2, restitution: 0.45}
bodies:
  - shape: mesh
    fixed: true
    material: steel
    revolve: &drum {profile: [[0, -0.03], [0.1, -0.03], [0.1, 0.03], [0, 0.03]], facets: 100}
    orientation: [1, 1, 0, 0]
    until: 0.5
  - shape: mesh
    fixed: true
    material: steel
    revolve: *drum
    orientation: [1, 1, 0, 0]
    spin: [0, -2, 0]
    from: 0.5
  - shape: sphere
    radius: 0.002
    material: m2
    # From this region they fall into a level bed, as the original is.
    fill: {cylinder: {ends: [[0, -0.03, -0.009], [0, 0.03, -0.009]], radius: 0.09}, count: 8000}
  - shape: sphere
    radius: 0.001
    material: m1
    fill: {box: [[-0.088, -0.03, -0.028], [0.088, 0.03, 0.016]], count: 30000}
    from: 0.25
probe_every: 0.1
probes:
  - {name: m1_zone1, count: {box: &zone1 [[0, -1, 0], [1, 1, 1]], material: m1}}
  - {name: m1_zone2, count: {box: &zone2 [[-1, -1, -1], [0, 1, 0]], material: m1}}
  - {name: m2_zone1, count: {box: *zone1, material: m2}}
  - {name: m2_zone2, count: {box: *zone2, material: m2}}
