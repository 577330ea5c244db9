# Which shape should I use? One stone goes through a heap and a drum as a sphere with rolling
# friction, as clumps, as an ellipsoid and as convex hulls. docs/shape-models.md explains the report.
name: shape-models

studies:
  - name: heap, for the angle of repose
    measure: run
    scene: stone-heap
    options:
      <<: &stone
        # For your own stone, name its closed STL, OBJ, PLY or OFF mesh here, relative to this file.
        # Its units do not matter: it is scaled to a diameter of 40 mm.
        scan: built-in
        model: [sphere, clump-3, clump-10, clump-30, ellipsoid, hull-12, hull-24, hull-64]
      seed: [1, 2, 3]
    time_per_case: 0.1
    note: The stones are softened to 10 MPa, so these times are not those of rock.

  - name: drum, for the dynamic angle
    measure: run
    scene: stone-drum
    options: *stone
    time_per_case: 0.1
    note: The stones are softened to 10 MPa, so these times are not those of rock.

  - name: steps at the stiffness of rock
    measure: step
    scene: [stone-heap, stone-drum]
    options: {<<: *stone, young: 5.0e10, frames: 300}
    time_per_case: 0.5
    note: A window of steps while the stones flow, at 50 GPa. They were settled softly, then stiffened.
