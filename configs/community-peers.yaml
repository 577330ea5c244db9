# The community's scenes beside LIGGGHTS and LAMMPS on one core, over a window of developed flow.
#
# The peers' skins and bins lie on both sides of their best. Their windows hold a rebuild or more
# with the thickest skin. LAMMPS has no walls of triangles, so it skips the silo and the drum.
name: community-peers
time_per_case: 1
repeats: 3
most_repeats: 3
studies:
  - name: silo
    note: 0.15 s after the plug has gone.
    measure: step
    scene: silo-small
    backend: [cpu, liggghts, lammps]
    options:
      settle: 11250
      liggghts_skin: [0.1, 0.3, 0.9]
      liggghts_binsize: [0.5, 1.2, 2.8]
      liggghts_steps: 100

  - name: drum
    note: After 0.4 s of turning.
    measure: step
    scene: dosta-drum-small
    backend: [cpu, liggghts, lammps]
    options:
      settle: 18000
      liggghts_skin: [0.12, 0.3, 0.8]
      liggghts_binsize: [0.6, 1.4, 3]
      liggghts_steps: 75

  - name: impact
    note: 0.026 s after the throw, when the ball is within the bed.
    measure: step
    scene: impact-small
    backend: [cpu, liggghts, lammps]
    options:
      settle: 58400
      liggghts_skin: [0.3, 0.65, 1.2]
      liggghts_binsize: [0.8, 1.8, 4]
      liggghts_steps: 200
      lammps_skin: [0.2, 0.6, 1.2]
      lammps_neighbor: multi # which the ball does not slow down
      lammps_pair: tsuji
      lammps_check: 1
      lammps_steps: 200

  - name: chute
    note: LAMMPS's chute benchmark.
    measure: step
    scene: chute
    originals: {scene: chute-original, files: [data.chute]}
    backend: [cpu, liggghts, lammps]
    options:
      liggghts_skin: [0.01, 0.04, 0.15]
      liggghts_steps: 800
      lammps_skin: [0.01, 0.04, 0.15]
      lammps_check: 1
      lammps_steps: 800

  - name: single impacts
    measure: run
    scene: chung-ooi
    backend: [cpu, liggghts, lammps]
    note: After Chung and Ooi (2011), as defined.
    expect:
      # The greatest forces, half way through contacts of 40.3 and 732 microseconds.
      - {probe: glass_x, time: 2.0e-5, value: 10697, tolerance: 0.01, source: Hertz}
      - {probe: alloy_z, time: 3.65e-4, value: 11370, tolerance: 0.01, source: Hertz}
      # The velocities afterwards: e v; u - friction (1 + e) v; and none sideways without slip.
      - &after {probe: rebound_z, from: 1.0e-3, until: 1.5e-3, value: 0.12, within: 0.001,
                source: Rigid impact}
      - {<<: *after, probe: sliding_x, value: 0.968}
      - {<<: *after, probe: rolling_y, value: 0}
