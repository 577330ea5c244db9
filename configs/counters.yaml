# Why some variants are slower than others. With a PMU the counts are measured. Without one,
# valgrind simulates them, and every plot says so.
name: counters
simulate_counters: true
time_per_case: 0.3

studies:
  - name: overlap methods
    measure: overlap
    scene: drum
    overlap: [separating-plane, sign-mask, tracked]
    builds: avx2 # the widest that valgrind runs
    options: {frames: 4}
    counters: [cycles, instructions, branch-misses, flops, l1-misses, l2-misses]

  - name: outgrowing the caches
    measure: step
    scene: packing
    grains: [125, 250, 500, 1000] # round an L2 cache. An L3 needs tens of thousands, and patience
    builds: avx2
    options: {frames: 4}
    counters: [l1-misses, l2-misses, llc-misses, flops, memory-bytes]

  - name: stages of a step
    measure: step
    scene: packing
    grains: 250
    overlap: [sign-mask, tracked]
    builds: avx2
    options: {frames: 4}
    rerun_for_stages: true
    counters: [instructions, vector-share, tlb-misses, clock, top-down]

  - name: energy
    measure: step
    scene: drum
    threads: [1, 2]
    options: {frames: 1000} # long enough for the meter
    counters: energy

  - name: balance between threads
    measure: overlap
    scene: drum
    overlap: [separating-plane, sign-mask, tracked]
    threads: 2
    counters: [task-clock, page-faults, cycles, instructions]
