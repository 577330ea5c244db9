# Washizawa and Nakahara's pipeline for spheres, on an OpenCL device. With `skin: 0` it sorts and
# searches on every step, as theirs does. docs/opencl.md says where the two differ.
name: washizawa-nakahara
time_per_case: 0.5
studies:
  - name: loose and dense
    note: >-
      The paper's figure 4, at about its 131,072 spheres. The gas is loose and the packing dense. On
      a dense bed the paper's split collision kernel was 2.5 times as fast as the fused one. That was
      on an NVIDIA M2050, whose warps run in lockstep; a CPU device has no idle lanes to win back.
    measure: step
    backend: opencl
    scene: [gas, packing]
    shape: sphere
    grains: 128000
    overlap: [fused, split]
    threads: max
    options: {skin: 0, frames: 4}

  - name: sizes
    note: The paper found about the same ratio from 0.1 to 2 million spheres.
    measure: step
    backend: opencl
    scene: packing
    shape: sphere
    grains: [8000, 32000, 500000, 2000000]
    overlap: [fused, split]
    threads: max
    repeats: 2
    most_repeats: 3
    options: {skin: 0, frames: 1}

  - name: with a skin
    note: >-
      Not in the paper. With a skin, the device sorts and searches only when a sphere has used up
      its half, and collides from a list in between.
    measure: step
    backend: opencl
    scene: packing
    shape: sphere
    grains: 32000
    overlap: [fused, split]
    threads: max
    options: {skin: [0, auto], frames: 100}
