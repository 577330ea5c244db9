gravity: [0, 0, -9.81]
dt: 2.0e-5
generate: {layout: drum, shape: polyhedron, grains: 16, spin: 6}
