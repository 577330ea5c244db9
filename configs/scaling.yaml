# How whole steps of polyhedra scale with threads, instruction sets and size.
name: scaling
studies:
  - name: threads in the drum
    measure: step
    scene: drum
    threads: all
    options: {frames: 1000}
    time_per_case: 2
    repeats: 7

  - name: threads in the large drum
    measure: step
    scene: large-drum
    threads: all
    most_repeats: 3

  - name: instruction sets
    measure: step
    scene: drum
    builds: [scalar, avx2, avx512, neon]
    most_repeats: 5

  - name: a hundred thousand against a million grains
    note: Ten steps, which hold no rebuild of the pair list at either size.
    measure: step
    scene: packing
    grains: [100000, 1000000]
    options: {frames: 10}
    most_repeats: 3
    time_limit: 1200
