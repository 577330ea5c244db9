description: Chen and Matuttis's rotating drum, with 34 walls and 648 grains.
# The radii, the grains, the speed and the step are the paper's. The length and the material are not.
dt: 2.0e-5
settle: 15000
gravity: [0, 0, -9.81]
generate:
  layout: drum
  seed: 1
  grains: 648
  shape: polyhedron
  semi_axes: [0.008, 0.008, 0.0075]
  corners: 12
  radius: 0.07
  length: 0.1988
  thickness: 0.03
  spin: 0.5235987755982988 # a turn in 12 s
