description: Elastic, frictionless grains in a periodic cube. Contacts are few and brief.
dt: 1.0e-5
settle: 3000
material: {friction: 0, restitution: 1}
generate:
  layout: gas
  seed: 1
  grains: 1000
  shape: polyhedron
  semi_axes: [0.008, 0.008, 0.0075]
  corners: 12
  distinct: 1000
  fill: 0.2
  speed: 0.5
