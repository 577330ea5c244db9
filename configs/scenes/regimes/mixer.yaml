description: 38,000 soft spheres of two sizes that flow in a drum of 1,200 triangles.
dt: 1.0e-4
settle: 7000 # they fall, are carried up, and begin to flow
gravity: [0, 0, -9.81]
bodies:
  - shape: mesh
    fixed: true
    material: {young: 2.1e11, poisson: 0.2, friction: 0.2, restitution: 0.4}
    revolve:
      profile: [[0, -0.03], [0.05, -0.03], [0.1, -0.03], [0.1, -0.01],
                [0.1, 0.01], [0.1, 0.03], [0.05, 0.03], [0, 0.03]]
      facets: 100
    orientation: [1, 1, 0, 0]
    spin: [0, -2, 0]
  - shape: sphere
    radius: 0.002
    material: {density: 2000, young: 1.0e6, poisson: 0.2, friction: 0.4, restitution: 0.4}
    fill: {cylinder: &drum {ends: [[0, -0.03, 0], [0, 0.03, 0]], radius: 0.1}, count: 8000}
  - shape: sphere
    radius: 0.001
    material: {density: 2500, young: 2.0e6, poisson: 0.2, friction: 0.3, restitution: 0.5}
    fill: {cylinder: *drum, count: 30000}
