description: A block of 648 aligned cubes, whose faces are flush.
dt: 2.0e-5
settle: 500
gravity: [0, 0, -9.81]
bodies:
  - {shape: plane, normal: [0, 0, 1]}
  - shape: polyhedron
    vertices: [[-1, -1, -1], [-1, -1, 1], [-1, 1, -1], [-1, 1, 1],
               [1, -1, -1], [1, -1, 1], [1, 1, -1], [1, 1, 1]]
    scale: 0.005
    position: [0, 0, 0.005]
    stack: {count: [9, 9, 8], pitch: [0.0105, 0.0105, 0.00999], stagger: [0.004, 0, 0]}
