# The mesh hierarchy beside FCL's distance query, on one core. docs/meshes.md says how FCL is set up.
name: meshes
studies:
  - name: tree against FCL, 320 triangles
    note: >-
      FCL finds the two nearest points of each pair, and may stop at the margins. tree finds every
      contact. The fastest of FCL's bounding volumes is the one to compare with.
    measure: overlap
    scene: mesh-bed
    overlap: [tree, fcl]
    options: {fcl_volume: all, frames: 200}

  - name: the same without memory
    note: Without a slack, tree descends both hierarchies in every step, as FCL does.
    measure: overlap
    scene: mesh-bed
    overlap: [tree, fcl]
    options: {tree_slack: 0, frames: 30}
