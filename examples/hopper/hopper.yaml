description: A million soft spheres pass through a funnel that holds about 10,000.
dt: 1.0e-4
duration: 20
gravity: [0, 0, -9.81]
material: {density: 2500, young: 2.0e6, poisson: 0.2, friction: 0.3, restitution: 0.5}
bodies:
  - {shape: mesh, fixed: true, revolve: {profile: [[0.045, 0], [0.09, 0.06], [0.09, 0.2]], facets: 32}}
  - shape: sphere
    radius: 0.002
    velocity: [0, 0, -0.5]
    fill: {cylinder: {ends: [[0, 0, 0.16], [0, 0, 0.2]], radius: 0.085}, count: 1000000, rate: 50000}
remove:
  - outside: {box: [[-1, -1, -0.01], [1, 1, 1]]}
probe_every: 0.5
probes:
  - {name: held, count: {}}
