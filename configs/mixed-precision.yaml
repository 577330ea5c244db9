# Whole steps in mixed precision beside the same kernels in double, with the error in the forces.
# docs/mixed-precision.md says what is rounded, and how the error is defined.
name: mixed-precision
time_per_case: 1.5
studies:
  - name: spheres
    note: The target is 1.4 times double precision, with forces within 1e-4.
    measure: step
    scene: bed
    overlap: [fused, fused-mixed]
    repeats: 7

  - name: polyhedra
    note: The target in the large drum is 1.4 times double precision, with forces within 1e-4.
    measure: step
    scene: [drum, large-drum]
    overlap: [tracked, tracked-mixed]
    repeats: 5
