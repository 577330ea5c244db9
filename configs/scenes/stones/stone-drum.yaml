description: Stones in a turning drum of 16 staves, which is 14 diameters wide and a third full.
# A slice of 3.5 diameters, periodic in y. The options `model` and `scan` choose the stone.
dt_factor: 4
settle_softly: {time: 2, young: 1.0e7}   # until the stones flow
duration: 4
gravity: [0, 0, -9.81]
periodic: {y: [0, 0.14]}
material: {density: 2650, young: 1.0e7, poisson: 0.25, friction: 0.6, restitution: 0.5}
anchors:
  - &stave {shape: plane, normal: [0, 0, 1], spin: [0, 0.9, 0], pivot: [0, 0, 0]}
bodies:
  - {<<: *stave, orientation: [1.000000, 0, 0.000000, 0], position: [0.000000, 0, -0.280000]}
  - {<<: *stave, orientation: [0.980785, 0, 0.195090, 0], position: [-0.107151, 0, -0.258686]}
  - {<<: *stave, orientation: [0.923880, 0, 0.382683, 0], position: [-0.197990, 0, -0.197990]}
  - {<<: *stave, orientation: [0.831470, 0, 0.555570, 0], position: [-0.258686, 0, -0.107151]}
  - {<<: *stave, orientation: [0.707107, 0, 0.707107, 0], position: [-0.280000, 0, 0.000000]}
  - {<<: *stave, orientation: [0.555570, 0, 0.831470, 0], position: [-0.258686, 0, 0.107151]}
  - {<<: *stave, orientation: [0.382683, 0, 0.923880, 0], position: [-0.197990, 0, 0.197990]}
  - {<<: *stave, orientation: [0.195090, 0, 0.980785, 0], position: [-0.107151, 0, 0.258686]}
  - {<<: *stave, orientation: [0.000000, 0, 1.000000, 0], position: [0.000000, 0, 0.280000]}
  - {<<: *stave, orientation: [-0.195090, 0, 0.980785, 0], position: [0.107151, 0, 0.258686]}
  - {<<: *stave, orientation: [-0.382683, 0, 0.923880, 0], position: [0.197990, 0, 0.197990]}
  - {<<: *stave, orientation: [-0.555570, 0, 0.831470, 0], position: [0.258686, 0, 0.107151]}
  - {<<: *stave, orientation: [-0.707107, 0, 0.707107, 0], position: [0.280000, 0, 0.000000]}
  - {<<: *stave, orientation: [-0.831470, 0, 0.555570, 0], position: [0.258686, 0, -0.107151]}
  - {<<: *stave, orientation: [-0.923880, 0, 0.382683, 0], position: [0.197990, 0, -0.197990]}
  - {<<: *stave, orientation: [-0.980785, 0, 0.195090, 0], position: [0.107151, 0, -0.258686]}
  - model: hull-24
    diameter: 0.04
    sphere_rolling_friction: 0.2
    fill: {cylinder: {ends: [[0, 0, 0], [0, 0.14, 0]], radius: 0.28}, count: 200, rate: 400}
probe_every: 0.05
probes:
  - {name: angle, angle: {along: [1, 0, 0]}}
