# Needs the original file in $DEMBENCH_DATA. See docs/community.md.
description: The chute benchmark of LAMMPS, from its own state of steady flow.
law: hooke-history
dt: 1.0e-4
duration: 1
gravity: [0.4383711467890774, 0, -0.898794046299167]
periodic: {x: [0, 40], y: [0, 20]}
material: {friction: 0.5}
bodies:
  - {shape: sphere, file: data.chute, types: {2: {fixed: true}}}
probe_every: 0.01
