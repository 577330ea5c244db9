# Most keys of a campaign, on cases that take no time.
name: frozen
seed: 3
time_per_case: 0.002
repeats: 3
most_repeats: 3
precision: 0.05
time_limit: 300
memory_limit: 8 GB
pin: false
launchers: {env: env}
studies:
  - name: broadphase methods
    note: Two methods at two sizes
    measure: broadphase
    scene: gas
    grains: [50, 100]
    broadphase: [all-pairs, link-cell]
    builds: scalar
    options: {frames: 3, settle: 20}
    published: [{source: A made-up value, quantity: seconds_per_step, value: 1.0e-5, grains: 100}]
  - {name: overlap, measure: overlap, scene: ../scenes/listed.yaml, overlap: [clipping, tracked], builds: scalar, options: {frames: 3}}
  - {name: summation, measure: summation, scene: gas, shape: sphere, grains: 100, summation: atomic, threads: [1, 2], builds: scalar, options: {frames: 3, settle: 200}}
  - {name: integrator, measure: integrator, scene: gas, shape: ellipsoid, grains_per_thread: 50, integrator: gear, launcher: env, builds: scalar, options: {frames: 3, settle: 20}}
  - {name: steps, measure: step, scene: ../scenes/springs.json, builds: scalar, counters: [page-faults], counter_backend: perf, options: {frames: 3, fused: all}}
  - {name: ranks, measure: step, scene: gas, shape: sphere, grains: 200, ranks: 2, decomposition: link-block, exchange: blocking, builds: scalar, options: {frames: 3, settle: 20}}
  - {name: absent, measure: step, scene: gas, grains: 50, backend: yade, builds: scalar, options: {frames: 3, settle: 20}}
