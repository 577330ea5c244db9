# Clumps of spheres: against LAMMPS's rigid bodies, and what the number of spheres costs.
name: clumps
time_per_case: 2
studies:
  - name: a bed of three-sphere clumps against LAMMPS
    note: >-
      LAMMPS starts from our settled bed, with fix rigid/small and gran/hertz/history, and lists no
      pairs within a clump.
    measure: step
    scene: packing
    shape: clump
    grains: 10000
    backend: [cpu, lammps]
    options: {frames: 1000, lammps_skin: [0.03, 0.08], lammps_newton: all}
    repeats: 3
    most_repeats: 3

  - name: overlap variants
    measure: overlap
    scene: packing
    shape: clump
    overlap: all
    options: {spheres: [3, 10]}

  - name: spheres in a clump
    measure: step
    scene: packing
    shape: clump
    options: {spheres: [1, 2, 3, 5, 10, 30]}
