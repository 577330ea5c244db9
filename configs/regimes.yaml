# Whole steps with the defaults in every regime, beside the peers and beside another build:
#
#     dembench run regimes --tree other=../dembench-0.1.0/build
#
# Without --tree, the other build is skipped. docs/regimes.md describes the scenes.
name: regimes
trees:
  other: {path: ../build-other, peers: false}
time_per_case: 0.5
repeats: 5
most_repeats: 5
studies:
  - &drum
    name: drum
    note: LAMMPS has Hertz spheres of the grains' volumes in the same cavity.
    measure: step
    scene: drum
    overview: true
    tree: [default, other]
    backend: [cpu, lammps]
    options: {cycles: 2, lammps_skin: [0.04, 0.08]}
  - {<<: *drum, name: fast, scene: fast, options: &flowing {cycles: 8, lammps_skin: [0.08, 0.16]}}
  - {<<: *drum, name: rough, scene: rough, options: *flowing}
  - <<: *drum
    name: large-drum
    scene: large-drum
    options: {lammps_skin: [0.08, 0.15], lammps_steps: 300}
    repeats: 3
    most_repeats: 3

  - {name: stiff, measure: step, scene: stiff, overview: true, tree: [default, other]}
  - name: bricks
    measure: step
    scene: bricks
    originals: {scene: bricks.yaml, files: [bricks.yaml]}
    overview: true
    tree: [default, other]

  - name: mixer
    measure: step
    scene: mixer
    originals: &mixer {scene: mixer.yaml, files: [mixer.yaml, mixer.csv]}
    overview: true
    tree: [default, other]
    backend: [cpu, liggghts]
    options: {cycles: 5, liggghts_skin: [0.3, 0.6], liggghts_binsize: 1.4, liggghts_steps: 25}
    repeats: 3
    most_repeats: 3

  - name: hopper
    note: All 50,000 steps. Every code keeps the spheres that have fallen.
    measure: run
    scene: hopper
    originals: {scene: hopper.yaml, files: [hopper.yaml, hopper.csv]}
    steps: 50000
    snapshot_every: 50000
    overview: true
    tree: [default, other]
    backend: [cpu, liggghts]
    options: {liggghts_skin: [0.3, 0.6], liggghts_binsize: 1.8}
    repeats: 2
    most_repeats: 2

  - name: bed
    measure: step
    scene: bed
    overview: true
    tree: [default, other]
    backend: [cpu, lammps]
    options: {lammps_skin: [0.05, 0.1], lammps_steps: 400}
    repeats: 3
    most_repeats: 3

  - name: bed on ranks
    measure: step
    scene: bed
    overview: true
    ranks: 2
    backend: [cpu, lammps]
    options: {lammps_skin: [0.05, 0.1], lammps_steps: 400}
    repeats: 3
    most_repeats: 3

  - {name: large-drum on threads, measure: step, scene: large-drum, overview: true, threads: [1, 2]}
  - name: mixer on threads
    measure: step
    scene: mixer
    originals: *mixer
    overview: true
    threads: [1, 2]
    options: {cycles: 5}
