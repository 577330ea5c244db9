# What bounds a whole step, and how far it could scale. docs/diagnosis.md says how to read it.
name: diagnosis
studies:
  - name: drums
    measure: step
    scene: [drum, large-drum]
    threads: [1, 2]
    model_threads: 64
