description: A column of stones between two walls, one of which draws back slowly and leaves a heap.
# A slice of 3.5 diameters, periodic in y. The options `model` and `scan` choose the stone.
dt_factor: 4
settle_softly: {time: 1.4, young: 1.0e7}   # until the heap is forming
duration: 1.6
gravity: [0, 0, -9.81]
periodic: {y: [0, 0.14]}
material: {density: 2650, young: 1.0e7, poisson: 0.25, friction: 0.6, restitution: 0.5}
bodies:
  - {shape: plane, normal: [0, 0, 1]}
  - {shape: plane, normal: [1, 0, 0]}
  - {shape: plane, normal: [-1, 0, 0], position: [0.32, 0, 0], material: {friction: 0}, until: 1}
  - {shape: plane, normal: [-1, 0, 0], position: [0.32, 0, 0], material: {friction: 0}, from: 1,
     velocity: [0.25, 0, 0]}
  - model: hull-24
    diameter: 0.04
    sphere_rolling_friction: 0.2
    velocity: [0, 0, -1]
    fill: {box: [[0, 0, 0], [0.32, 0.14, 0.8]], count: 250, rate: 500}
probe_every: 0.2
probes:
  - {name: angle, angle: {along: [1, 0, 0], from: 3}}
