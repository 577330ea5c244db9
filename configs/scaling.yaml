# How whole steps of polyhedra scale with threads and instruction sets.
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
