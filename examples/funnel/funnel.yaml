# Copy funnel.obj from the folder data/mesh of github.com/projectchrono/DEM-Engine into this folder,
# or give its path under `file`.
description: 2,000 stones run out of a funnel that is given as a mesh.
dt: 2.0e-5
duration: 2.2
gravity: [0, 0, -9.81]
material: {density: 2600, young: 1.0e7, friction: 0.4, restitution: 0.4}
bodies:
  # Its outlet is at z = 0, and 82 mm wide.
  - {shape: mesh, file: funnel.obj, scale: 0.005, fixed: true}
  - shape: polyhedron
    scale: 0.025
    vertices: [[0.3, 0, 0.05], [0.1, 0.27, 0], [-0.22, 0.18, 0.04], [-0.25, -0.15, -0.03], [0.08, -0.28, 0.02],
               [0.1, 0.05, 0.24], [-0.12, -0.04, 0.22], [0.02, 0.1, -0.25], [0.05, -0.12, -0.21]]
    fill: {cylinder: {ends: [[0, 0, 0.2], [0, 0, 0.3]], radius: 0.2}, count: 2000, seed: 1}
# Only just under the outlet, so `held` ends at 0 only if every stone has left that way.
remove:
  - inside: {cylinder: {ends: [[0, 0, -0.15], [0, 0, 0]], radius: 0.07}}
probe_every: 0.1
probes:
  - {name: held, count: {}}
  - {name: funnel, force: 0}
