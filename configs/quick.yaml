# A first look at every kind of variant on Chen and Matuttis's drum, in about two minutes on two
# cores. Its intervals are wide: for figures to publish, raise time_per_case and remove `frames`.
name: quick
time_per_case: 0.2
repeats: 4
most_repeats: 4

studies:
  - name: whole steps on one and two threads
    measure: step
    scene: drum
    threads: [1, 2]
    time_per_case: 1
    most_repeats: 8

  - name: broadphase methods
    measure: broadphase
    scene: drum
    broadphase: all

  - name: overlap methods
    note: So few frames flatter `tracked` by about a seventh, since its proofs are all fresh.
    measure: overlap
    scene: drum
    overlap: [all, libccd]
    options: {frames: 20}

  - name: force summation
    measure: summation
    scene: drum
    summation: all
    threads: [1, 2]
    options: {frames: 20}

  - name: integrators
    measure: integrator
    scene: drum
    integrator: all
    options: {frames: 20}

  - name: instruction sets
    measure: overlap
    scene: drum
    builds: all
    options: {frames: 20}

  - name: broadphase against size
    measure: broadphase
    scene: packing
    grains: [1000, 2000, 4000]
    broadphase: [all-pairs, link-cell, sort-and-sweep]
    options: {frames: 10}
