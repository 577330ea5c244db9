description: 4,000 spheres run out of a funnel and fall on, so a few are far faster than the rest.
dt: 2.0e-5
settle: 10000 # 0.2 s, on a plug
duration: 1
gravity: [0, 0, -9.81]
material: {friction: 0.5}
bodies:
  - shape: mesh
    fixed: true
    revolve: {profile: [[0.027, 0], [0.127, 0.1], [0.227, 0.2], [0.327, 0.3], [0.427, 0.4]], facets: 64}
  - {shape: plane, normal: [0, 0, 1], until: 0.2}
  - shape: sphere
    radius: 0.0032
    fill: {cylinder: &above {ends: [[0, 0, 0.065], [0, 0, 0.14]], radius: 0.09}, count: 1000}
  - {shape: sphere, radius: 0.003, fill: {cylinder: *above, count: 2000}}
  - {shape: sphere, radius: 0.0028, fill: {cylinder: *above, count: 1000}}
