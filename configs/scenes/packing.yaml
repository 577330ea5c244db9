description: A dense, shaken bed, periodic in x and y. One tile is settled and then repeated.
dt: 2.0e-5
settle: 32000
gravity: [0, 0, -9.81]
shake: {acceleration: [1.5, 0, 0], frequency: 3}
bodies:
  - {shape: plane, normal: [0, 0, 1], position: [0, 0, 0]}
generate:
  layout: packing
  seed: 1
  grains: 1000
  shape: polyhedron
  semi_axes: [0.008, 0.008, 0.0075]
  corners: 12
  depth: 14
