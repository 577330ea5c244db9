# Krestenitis (2017), "A Parallel Grid-based Approach for Multiscale Non-Spherical Geometry Impact
# Dynamics". The report states the methods and their cost in triangles, but prints no timings.
name: krestenitis
time_per_case: 0.5
studies:
  - name: methods against triangle count
    note: >-
      brute, penalty and hybrid try every pair of triangles of two grains, as the paper does. They
      remember nothing, so a few frames are enough.
    measure: overlap
    scene: mesh-bed
    grains: 24
    overlap: [brute, penalty, hybrid]
    options: {triangles: [20, 40, 80, 160, 320], frames: 3}
    published:
      - source: Krestenitis 2017
        label: all pairs of triangles
        quantity: exponent of the time in the number of triangles
        value: 2

  - name: hierarchies against triangle count
    measure: overlap
    scene: mesh-bed
    grains: 24
    overlap: [tree, fcl]
    options: {triangles: [20, 40, 80, 160, 320, 1280]}

  - name: Newton steps
    note: Fewer steps make penalty less accurate, and make hybrid fall back more often.
    measure: overlap
    scene: mesh-bed
    grains: 24
    overlap: [penalty, hybrid]
    options: {triangles: 80, newton_steps: [1, 2, 4, 8, 16], frames: 5}

  - name: builds
    measure: overlap
    scene: mesh-bed
    grains: 24
    overlap: [brute, penalty, hybrid, tree]
    builds: all
    options: {triangles: 40, frames: 20}

  - name: threads
    measure: overlap
    scene: mesh-bed
    overlap: [brute, penalty, hybrid, tree]
    threads: all
    options: {triangles: 40, frames: 20}

  - name: whole steps with explicit Euler
    note: Explicit Euler cancels damping, so this takes a shorter step than the scene's.
    measure: step
    scene: mesh-bed
    grains: 24
    integrator: [explicit-euler, verlet]
    threads: all
    options: {triangles: 80, dt: 5.0e-6, settle: 60000}

  - name: ghost exchange behind computation
    note: Zoltan's bisection, with the ghosts waited for before or after the interior's contacts.
    measure: step
    scene: mesh-bed
    ranks: all
    decomposition: rcb
    exchange: [blocking, overlapped]
    options: {frames: 20}
