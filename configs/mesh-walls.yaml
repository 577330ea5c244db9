# What polyhedra pay for walls of triangles, on one core. docs/polyhedra-on-meshes.md has the method.
name: mesh-walls
studies:
  - name: the drum with polyhedral walls
    note: The base of the next study.
    measure: step
    scene: drum

  - name: the drum as 1,200 triangles
    note: >-
      The same cavity as one mesh, with its vertices rounded as in an STL file. The target is at most
      1.5 times the step with polyhedral walls.
    measure: step
    scene: drum
    options: {wall_triangles: 1200}

  - name: a finer mesh of the same form
    note: >-
      The target is that 200,000 triangles take at most twice the step of 2,000. Both are merged into
      the same 34 facets when they are loaded.
    measure: step
    scene: drum
    options: {wall_triangles: [2000, 200000]}
