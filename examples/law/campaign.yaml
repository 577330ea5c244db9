# Build this project into build/ first. Then: dembench run campaign.yaml
name: my-law
drivers: build
time_per_case: 0.3

studies:
  - name: the stage
    measure: law
    scene: drum
    shape: sphere
    law: [walton-braun, linear-spring, hertz-mindlin]

  - name: whole steps
    measure: step
    scene: drum
    shape: sphere
    law: [walton-braun, linear-spring, hertz-mindlin]
    options: {loading_ratio: [0.25, 0.64]}
