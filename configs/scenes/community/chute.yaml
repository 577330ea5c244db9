# After the chute benchmark of LAMMPS, in its units. See docs/community.md.
description: 32,000 spheres start to flow down a rough slope of 26 degrees.
law: hooke-history
dt: 1.0e-4
settle: 50000
duration: 1
gravity: [0.4383711467890774, 0, -0.898794046299167]
periodic: {x: [0, 40], y: [0, 20]}
material: {density: 1, friction: 0.5}
bodies:
  - {shape: plane, normal: [0, 0, 1]}
  - {shape: sphere, radius: 0.5, fixed: true, fill: {box: [[-0.5, -0.5, 0], [40.5, 20.5, 2.6]], count: 912}}
  - {shape: sphere, radius: 0.5, fill: {box: [[0, 0, 2], [40, 20, 43]], count: 31088}}
probe_every: 0.1
