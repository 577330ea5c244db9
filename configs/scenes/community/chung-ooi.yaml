# After Chung and Ooi (2011), Granular Matter 13, 643. See docs/community.md.
description: Five single impacts that have closed forms. All begin at t = 0.
dt: 5.0e-8
duration: 1.5e-3
materials:
  glass: {density: 2800, young: 4.8e10, poisson: 0.2, friction: 0.35, restitution: 1}
  alloy: {density: 2699, young: 7.0e10, poisson: 0.3, friction: 0, restitution: 1}
  lossy: {density: 2699, young: 7.0e10, poisson: 0.3, friction: 0.1, restitution: 0.6}
  wall: {young: rigid, friction: 1, restitution: 1}
pairs:
  - {between: [alloy, wall], friction: 0, restitution: 1}
  - {between: [lossy, wall], friction: 0.1, restitution: 0.6}
bodies:
  - {shape: plane, normal: [0, 0, 1], material: wall}
  # Two glass spheres, head on.
  - {shape: sphere, radius: 0.01, material: glass, position: [-0.01, 0, 1], velocity: [10, 0, 0]}
  - {shape: sphere, radius: 0.01, material: glass, position: [0.01, 0, 1], velocity: [-10, 0, 0]}
  # On the wall: elastic, inelastic, and sliding throughout.
  - {shape: sphere, radius: 0.1, material: alloy, position: [0, 1, 0.1], velocity: [0, 0, -0.2]}
  - {shape: sphere, radius: 0.1, material: lossy, position: [0, 2, 0.1], velocity: [0, 0, -0.2]}
  - {shape: sphere, radius: 0.1, material: lossy, position: [0, 3, 0.1], velocity: [1, 0, -0.2]}
  # Head on, with spins that roll on each other.
  - {shape: sphere, radius: 0.01, material: glass, position: [-0.01, 0, 2], velocity: [1, 0, 0], spin: [0, 0, 50]}
  - {shape: sphere, radius: 0.01, material: glass, position: [0.01, 0, 2], velocity: [-1, 0, 0], spin: [0, 0, -50]}
probe_every: 5.0e-6
probes:
  - {name: glass, force: 2}
  - {name: alloy, force: 3}
  - {name: rebound, position: 4}
  - {name: sliding, position: 5}
  - {name: rolling, position: 7}
