description: Most keys of a listed scene
anchors: {cube: &cube [[0, 0, 0], [0, 0, 1], [0, 1, 0], [0, 1, 1], [1, 0, 0], [1, 0, 1], [1, 1, 0], [1, 1, 1]]}
dt: 2.0e-5
gravity: [1, 0, -9.81]
shake: {acceleration: [2, 0, 0], frequency: 10}
periodic: {x: [-0.02, 0.03]}
material: {density: 2000, young: 2.0e7, poisson: 0.25, friction: 0.5, restitution: 0.4}
bodies:
  - {shape: plane, normal: [0, 0, 1], material: {young: rigid, friction: 0.4}}
  - {shape: polyhedron, vertices: *cube, scale: 0.01, velocity: [0.01, 0, 0]}
  - {shape: polyhedron, vertices: *cube, scale: 0.008, position: [0.001, 0, 0.0102], orientation: [1, 0, 0, 0.1], spin: [0, 0, 1]}
  - {shape: polyhedron, vertices: *cube, scale: 0.01, position: [0, 0.0125, 0], fixed: true, spin: [0, 0, 0.5], pivot: [0, 0.02, 0]}
