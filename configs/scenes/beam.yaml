description: Schinner's first worst case. One long body's bounding box holds all the grains.
dt: 2.0e-5
settle: 15000
gravity: [0, 0, -9.81]
generate:
  layout: beam
  seed: 1
  grains: 1000
  shape: polyhedron
  semi_axes: [0.008, 0.008, 0.0075]
  corners: 12
