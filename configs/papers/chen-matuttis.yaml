# The experiments of Chen and Matuttis (2013), on both of their drums. The published values are from
# their Tables 2 to 4, for a Fortran code on the processors named in the labels. Their method is
# Gear, sort-and-sweep without a skin, a projection filter, and every edge against every face.
name: chen-matuttis
time_per_case: 0.5
most_repeats: 6

studies:
  - name: only the overlap in parallel against everything
    measure: step
    scene: drum
    broadphase: sort-and-sweep
    overlap: projection
    summation: per-thread
    integrator: gear
    threads: all
    options: {skin: 0, frames: 20, parallel: [overlap, all]}
    published:
      - {source: &cm Chen and Matuttis 2013, label: Opteron 6136, quantity: speedup, parallel: overlap, threads: 2, value: 1.77}
      - {source: *cm, label: Opteron 6136, quantity: speedup, parallel: overlap, threads: 4, value: 3.10}
      - {source: *cm, label: Opteron 6136, quantity: speedup, parallel: overlap, threads: 8, value: 4.87}
      - {source: *cm, label: Opteron 6136, quantity: speedup, parallel: all, threads: 2, value: 1.68}
      - {source: *cm, label: Opteron 6136, quantity: speedup, parallel: all, threads: 4, value: 3.14}
      - {source: *cm, label: Opteron 6136, quantity: speedup, parallel: all, threads: 8, value: 5.29}
      - {source: *cm, label: Core i7 2720QM, quantity: updates_per_second, parallel: overlap, threads: 1, value: 27825}
      - {source: *cm, label: Core i7 2720QM, quantity: updates_per_second, parallel: overlap, threads: 2, value: 48722}
      - {source: *cm, label: Core i7 2720QM, quantity: updates_per_second, parallel: all, threads: 1, value: 41688}
      - {source: *cm, label: Core i7 2720QM, quantity: updates_per_second, parallel: all, threads: 2, value: 65489}

  - name: the same in the large drum
    measure: step
    scene: large-drum
    broadphase: sort-and-sweep
    overlap: projection
    summation: per-thread
    integrator: gear
    threads: all
    options: {skin: 0, frames: 3, parallel: [overlap, all]}
    published:
      - {source: *cm, label: Phenom II X4 940, quantity: updates_per_second, parallel: all, threads: 4, value: 69533}
      - {source: *cm, label: Opteron 6136, quantity: updates_per_second, parallel: all, threads: 8, value: 103248}
      - {source: *cm, label: Core i7 2720QM, quantity: updates_per_second, parallel: all, threads: 8, value: 118630}

  - name: fused against separate force loops
    measure: step
    scene: &both [drum, large-drum]
    overlap: [projection, tracked]
    threads: max
    options: {frames: 5, fused: all}

  - name: static against dynamic schedules
    measure: overlap
    scene: *both
    overlap: projection
    threads: max
    options: {frames: 3, schedule: [static, dynamic], chunk: [0, 64]}

  - name: sorted against unsorted pair lists
    measure: step
    scene: *both
    overlap: [projection, tracked]
    options: {frames: 5, pair_order: all}

  - name: serial against per-thread summation
    measure: summation
    scene: *both
    summation: [serial, per-thread]
    threads: all

  - name: rejection rates of Appendix B
    note: >-
      The paper finds bounding spheres useless for its grains, and that its separating planes reject
      72% of pairs of random hulls, of which 76% are apart. In the drum 45% of the pairs are apart,
      which is the most that a filter can reject.
    measure: overlap
    scene: *both
    overlap: [brute, bounding-sphere, projection, separating-plane, closest-feature]
    options: {frames: 3}
    published:
      - {source: *cm, label: random hulls of 16 points, quantity: rejected_share, overlap: separating-plane, value: 0.72}

  - name: several narrow jobs against one wide one
    note: >-
      The paper found one job of six threads slower than two jobs of three. Compare the updates a
      second of the cases whose jobs times threads fill the machine.
    measure: step
    scene: *both
    overlap: projection
    threads: [1, max]
    jobs: [1, max]
    time_per_case: 3
    options: {frames: 5}
