gravity: [0, 0, -9.81]
dt: 2.0e-5
bodies: [{shape: plane, normal: [0, 0, 1]}]
generate: {layout: heap, shape: mesh, grains: 6, triangles: 80}
