# Copy input.txt and drumMixer.stl from the folder paper-dosta-2024 of
# github.com/Collab4exaNBody/exaDEM-benchmark into this folder, or give their paths under `file`.
description: 38,000 spheres of two sizes in a turning STL drum, after Dosta et al. (2024).
# The geometry and the speed are that comparison's. The material is our default, and much softer.
dt: 1.0e-5
gravity: [0, 0, -9.81]
bodies:
  - shape: sphere
    file: input.txt
    columns: [type, x, y, z]
    types: {0: {radius: 0.002}, 1: {radius: 0.001}}
  - shape: mesh
    file: drumMixer.stl
    scale: 0.001
    fixed: true
    orientation: [1, -1, 0, 0] # its axis from z to y
    position: [0.102, 0.002, 0.102]
    pivot: [0.102, 0.032, 0.102]
    spin: [0, 2, 0]
