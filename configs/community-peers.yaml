# The softened silo, drum and impact beside LIGGGHTS on one core, over a window of developed flow.
# Our default skin is too thin for these flows, so each is also timed with it.
name: community-peers
time_per_case: 3
repeats: 3
studies:
  - name: silo
    note: 0.15 s after the plug has gone.
    measure: step
    scene: silo-small
    backend: [cpu, liggghts]
    options: {settle: 11250, skin: 8.0e-4, liggghts_skin: [0.1, 0.2, 0.35], liggghts_steps: 60}
  - {name: silo with our defaults, measure: step, scene: silo-small, options: {settle: 11250}}

  - name: drum
    note: After 0.4 s of turning.
    measure: step
    scene: dosta-drum-small
    backend: [cpu, liggghts]
    options: {settle: 20000, skin: 5.0e-4, liggghts_skin: [0.1, 0.2, 0.35], liggghts_steps: 60}
  - {name: drum with our defaults, measure: step, scene: dosta-drum-small, options: {settle: 20000}}

  - name: impact
    note: 0.026 s after the throw, when the ball is within the bed.
    measure: step
    scene: impact-small
    backend: [cpu, liggghts]
    options: {settle: 58400, skin: 4.0e-4, liggghts_skin: [0.2, 0.5, auto], liggghts_steps: 200}
  - {name: impact with our defaults, measure: step, scene: impact-small, options: {settle: 58400}}
