# Each planted cause of slowness, for scripts/check-diagnosis, which fills in the build.
name: planted
drivers: drivers
diagnose: true
studies:
  - &planted
    name: amdahl
    measure: step
    scene: gas
    shape: sphere
    grains: 200
    builds: BUILD
    summation: planted
    threads: [1, 2]
    options: {fault: serial, share: 0.05, rounds: 4000000, frames: 10}
  - {<<: *planted, name: serial, options: {fault: serial, frames: 10}}
  - {<<: *planted, name: overloaded, options: {fault: overloaded, frames: 10}}
  - {<<: *planted, name: walk, options: {fault: walk, rounds: 20000, frames: 10}}
  - {<<: *planted, name: hot, threads: 1, model_threads: 2, options: {fault: hot, share: 0.8, frames: 50}}
  - {name: drums, measure: step, scene: [drum, large-drum], builds: BUILD, threads: [1, 2], diagnose: false,
     repeats: 3, most_repeats: 3}
