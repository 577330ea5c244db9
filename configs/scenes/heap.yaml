description: A column of flat, uneven grains that collapses into a heap on a floor.
dt: 1.0e-5
settle: 50000
gravity: [0, 0, -9.81]
material: {restitution: 0.4}
bodies:
  - {shape: plane, normal: [0, 0, 1], position: [0, 0, 0]}
generate:
  layout: heap
  seed: 1
  grains: 1000
  shape: polyhedron
  semi_axes: [0.01, 0.008, 0.005]
  corners: 12
  irregularity: 0.1
  slenderness: 1
