description: Chen and Matuttis's large drum, with 34 walls and 17,908 grains.
# The radii, the grains, the speed and the step are the paper's. The length and the material are not.
dt: 2.0e-5
settle: 25000
gravity: [0, 0, -9.81]
generate:
  layout: drum
  seed: 1
  grains: 17908
  shape: polyhedron
  semi_axes: [0.008, 0.008, 0.0075]
  corners: 12
  radius: 0.25
  length: 0.43
  thickness: 0.03
  spin: 0.5235987755982988 # a turn in 12 s
