# What each contact law costs on one core, as a stage and in whole steps.
name: laws
time_per_case: 4
studies:
  - name: spheres, the law alone
    note: Only jkr heeds the adhesion. The others warn that it has no effect.
    measure: law
    scene: drum
    shape: sphere
    law: all
    options: {adhesion: 0.05, rolling_friction: [0, 0.1]}

  - name: spheres, whole steps
    note: >-
      Only jkr heeds the adhesion. The fused overlap applies the law itself, so the law's time is
      in that stage.
    measure: step
    scene: drum
    shape: sphere
    law: all
    options: {adhesion: 0.05, rolling_friction: [0, 0.1]}

  - name: polyhedra and polygons, the law alone
    note: The moments that volume-potential needs are found by the overlap, and so are not in this time.
    measure: law
    scene: drum
    shape: [polyhedron, polygon]
    law: all

  - name: polyhedra and polygons, whole steps
    measure: step
    scene: drum
    shape: [polyhedron, polygon]
    law: all
