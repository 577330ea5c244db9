# Does the angle of repose depend on the stiffness? shape-models measures it with softened grains.
name: shape-stiffness
time_per_case: 0.1

studies:
  - name: spheres
    measure: run
    scene: stone-heap
    options: {model: sphere, young: [1.0e7, 5.0e10], seed: [1, 2, 3, 4]}

  - name: hulls
    measure: run
    scene: stone-heap
    options: {model: hull-12, young: [1.0e7, 1.0e9], seed: [1, 2, 3, 4]}
