# Build this project into build/ first. Then: dembench run campaign.yaml
name: my-kernel
drivers: build
time_per_case: 0.3

studies:
  - name: beside the others
    measure: broadphase
    scene: drum
    broadphase: [one-axis, all-pairs, sort-and-sweep, multilevel-grid]

  - name: its axis
    measure: broadphase
    scene: drum
    broadphase: one-axis
    options: {axis: all}

  - name: in whole steps
    measure: step
    scene: drum
    broadphase: [one-axis, multilevel-grid]
