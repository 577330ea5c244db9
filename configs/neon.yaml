# The neon builds under qemu-user, after scripts/build-neon. This shows that the kernels give the
# right answers on ARM. The times are an emulator's, are marked so, and say nothing of real ARM CPUs.
name: neon
time_per_case: 0.5
time_limit: 600
repeats: 1
launchers:
  qemu: {command: ../build-neon/emulate, emulated: true}
trees:
  arm64: {path: ../build-neon, launcher: qemu}
studies:
  - name: overlap on neon
    measure: overlap
    scene: drum
    overlap: [sign-mask, tracked]
    tree: arm64
    builds: neon

  - name: broadphase on neon
    measure: broadphase
    scene: drum
    broadphase: [slab-sweep, multilevel-grid]
    tree: arm64
    builds: neon

  - name: whole step on neon
    measure: step
    scene: drum
    threads: [1, 2]
    tree: arm64
    builds: neon
