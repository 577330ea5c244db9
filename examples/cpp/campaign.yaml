# Build this project into build/ first. Then: dembench run campaign.yaml
name: my-cpp-kernel
drivers: build
time_per_case: 0.3

studies:
  - name: beside the others
    measure: broadphase
    scene: drum
    broadphase: [std-sort, sort-and-sweep]

  - name: in whole steps
    measure: step
    scene: drum
    broadphase: [std-sort, multilevel-grid]
