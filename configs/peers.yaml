# dembench beside other projects' code, in one run on one core. docs/peers.md says what each peer
# computes and how it is set up. A peer that is not installed is skipped.
name: peers
time_per_case: 2
studies:
  - name: overlap against libccd and Bullet
    note: >-
      On the same pairs of the settled, turning drum. The peers find a penetration depth; ours find
      the exact volume, centroid and area vector of the overlap.
    measure: overlap
    scene: drum
    overlap: [tracked, sign-mask, libccd, bullet]

  - name: whole step against LAMMPS and Yade
    note: >-
      LAMMPS has Hertz spheres of the grains' volumes in the same cavity. Yade has the same
      polyhedra, and starts from our settled state.
    measure: step
    scene: drum
    backend: [cpu, lammps, yade]
    time_limit: 300

  - name: broadphase against Bullet, drum
    note: &no-skin >-
      Ours have no skin, and give exactly the boxes that overlap. Bullet's tree keeps a margin round
      its leaves, and is not charged for the extra pairs that it reports.
    measure: broadphase
    scene: drum
    broadphase: &broadphases
      [slab-sweep, sort-and-sweep, link-cell, multilevel-grid, bullet-dbvt, bullet-axis-sweep]
    options: {skin: 0}

  - name: broadphase against Bullet, large drum
    note: *no-skin
    measure: broadphase
    scene: large-drum
    broadphase: *broadphases
    options: {skin: 0}

  - name: broadphase against Bullet, packing
    note: *no-skin
    measure: broadphase
    scene: packing
    grains: 100000
    broadphase: *broadphases
    options: {skin: 0}
