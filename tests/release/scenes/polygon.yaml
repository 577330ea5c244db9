gravity: [0, -9.81]
dt: 2.0e-5
generate: {layout: drum, shape: polygon, grains: 16, spin: 6}
