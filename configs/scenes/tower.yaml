description: Schinner's second worst case. The order of all bounding boxes reverses in one step.
dt: 2.0e-5
generate:
  layout: tower
  seed: 1
  grains: 1000
  shape: polyhedron
  semi_axes: [0.008, 0.008, 0.0075]
  corners: 12
  distinct: 1 # equal boxes, so that only their places order them
  speed: 0.1
  crossing_time: 9.0e-5 # during the fifth step
