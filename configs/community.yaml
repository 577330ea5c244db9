# The community's benchmarks in smaller, softened forms, for a laptop. They are not the problems as
# defined, so the published curves do not hold for them: community-full has those.
name: community

studies:
  - name: silo (small, softened)
    measure: run
    scene: silo-small
    threads: max
    note: A smaller, softer form of the silo of Dosta et al. (2024). No published value holds for it.

  - name: drum (small, softened)
    measure: run
    scene: dosta-drum-small
    threads: max
    note: The first second of the drum of Dosta et al. (2024), with softer spheres.

  - name: impact (small, softened)
    measure: run
    scene: impact-small
    threads: max
    note: The first half of the impact of Dosta et al. (2024), with softer spheres.

  - name: chute
    measure: run
    scene: chute
    threads: max
    note: LAMMPS's chute benchmark, on a packing of our own.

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
