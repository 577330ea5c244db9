# The community's benchmarks as defined, which takes many hours. An interrupted run resumes.
#
# The silo, the drum and the impact are those of Dosta et al. (2024), Computer Physics
# Communications 296, 109066. The LIGGGHTS values are from Frank Peters's reruns, not from the paper.
#
# A study takes the original files if the folder $DEMBENCH_DATA has them, and its note says so.
name: community-full

studies:
  - name: silo
    measure: run
    scene: silo
    originals: {scene: silo-original, files: [silo-large-walls.stl]}
    threads: max
    note: 100,000 spheres of M1 leave through the large orifice.
    expect:
      # 23,200 (the paper, as the reruns quote it) to 24,500 (LIGGGHTS), and 5% beyond either.
      - {probe: left, from: 0.5, until: 3.5, value: -23882.5, within: 1842.5,
         source: Dosta et al. and LIGGGHTS rerun}

  - name: drum
    measure: run
    scene: dosta-drum
    originals: {scene: dosta-drum-original, files: [drum-walls.stl, drum-spheres.txt]}
    threads: max
    note: 30,000 spheres of M1 mix with 8,000 of M2.
    expect:
      - &zone {probe: m1_zone2, time: 0.5, value: 17904, within: 2000, source: LIGGGHTS rerun}
      - {<<: *zone, time: 1, value: 9869}
      - {<<: *zone, time: 1.5, value: 21}
      - {<<: *zone, time: 2, value: 5984}
      - {<<: *zone, time: 2.5, value: 17016}
      - {<<: *zone, time: 3, value: 6136}
      - {<<: *zone, time: 3.5, value: 1471}
      - {<<: *zone, time: 4, value: 8275}
      - {<<: *zone, time: 4.5, value: 12196}
      - {<<: *zone, time: 5, value: 4736}

  - name: impact
    measure: run
    scene: impact
    originals: {scene: impact-original, files: [impact-walls.stl, impact-25k-spheres.txt]}
    threads: max
    note: A steel ball strikes 25,000 spheres of M1. After 0.05 s its rebound is chaotic.
    expect:
      # The ball starts at 0.06. The margins are 2% and 6% of its displacements, -0.1384 and -0.0986.
      - {probe: ball_z, time: 0.03, value: -0.0784, within: 0.002768, source: LIGGGHTS rerun}
      - {probe: ball_z, time: 0.05, value: -0.0386, within: 0.005916, source: LIGGGHTS rerun}

  - name: chute
    measure: run
    scene: chute
    threads: max
    note: LAMMPS's chute benchmark.
    originals:
      scene: chute-original
      files: [data.chute]
      expect:
        # Translation and rotation: 784139.13 + 1601.1263, and after 100 steps 784292.08 + 1571.0968.
        - {probe: kinetic, time: 0, value: 785740.26, within: 0.1, source: LAMMPS}
        - {probe: kinetic, time: 0.01, value: 785863.18, within: 1, source: LAMMPS}

  - name: single impacts
    measure: run
    scene: chung-ooi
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
