# Build this project into build/ first. Then: dembench run campaign.yaml
name: my-fortran-kernel
drivers: build
time_per_case: 0.3

studies:
  - name: beside the others
    measure: summation
    scene: drum
    summation: [omp-atomic, serial]

  - name: in whole steps
    measure: step
    scene: drum
    summation: [omp-atomic, serial]
