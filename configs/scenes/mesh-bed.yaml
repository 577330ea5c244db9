description: A small, shaken bed of dented triangle meshes, periodic in x and y.
dt: 2.0e-5
settle: 15000
gravity: [0, 0, -9.81]
shake: {acceleration: [2, 0, 0], frequency: 3}
material: {restitution: 0.3}
bodies:
  - {shape: plane, normal: [0, 0, 1], position: [0, 0, 0]}
generate:
  layout: packing
  seed: 1
  grains: 48
  shape: mesh
  triangles: 320
  depth: 4
