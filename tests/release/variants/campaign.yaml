drivers: build
time_per_case: 0.01
repeats: 1
most_repeats: 1
studies:
  - {name: overlap, measure: step, scene: drum, shape: sphere, grains: 100, overlap: own-loads, summation: [direct, gather], options: {frames: 10}}
  - {name: summation, measure: summation, scene: drum, shape: sphere, grains: 100, summation: in-order, options: {frames: 10}}
  - {name: integrator, measure: integrator, scene: drum, shape: sphere, grains: 100, integrator: kick-drift, options: {frames: 10}}
