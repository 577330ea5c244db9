# Copy 3_clump.csv and internal_mixer.obj from the folder `data` of github.com/projectchrono/DEM-Engine
# into this folder, or give their paths under `file`.
description: 10,000 clumps of three spheres fall into a vessel, where blades stir them for one turn.
dt: 2.0e-5
duration: 1
gravity: [0, 0, -9.81]
material: {density: 2500, young: 1.0e7, poisson: 0.3, friction: 0.4, restitution: 0.5}
bodies:
  - shape: mesh
    file: internal_mixer.obj
    scale: 0.1
    fixed: true
    pivot: [0, 0, 0]
    spin: [0, 0, 6.283185307179586]
  - shape: mesh
    fixed: true
    revolve: {profile: [[0, -0.027], [0.152, -0.027], [0.152, 0.22], [0, 0.22]]}
  - shape: clump
    file: 3_clump.csv
    scale: 0.003
    velocity: [0, 0, -0.5]
    # Above the blades. Their mesh is not closed, so a fill would put grains into the hub too.
    fill: {cylinder: {ends: [[0, 0, 0.026], [0, 0, 0.2]], radius: 0.15}, count: 10000}
probe_every: 0.05
probes:
  - {name: inside, count: {cylinder: {ends: [[0, 0, -0.027], [0, 0, 0.22]], radius: 0.152}}}
  - {name: blades, force: 0}
