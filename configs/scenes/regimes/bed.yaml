description: 32,000 spheres in a dense, shaken bed, periodic in x and y. It is `packing`, of spheres.
dt: 2.0e-5
settle: 32000
gravity: [0, 0, -9.81]
shake: {acceleration: [1.5, 0, 0], frequency: 3}
bodies:
  - {shape: plane, normal: [0, 0, 1], position: [0, 0, 0]}
generate: {layout: packing, grains: 32000, shape: sphere, depth: 14}
