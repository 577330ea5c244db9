# Copy test.particles from github.com/azamatsalamat/liggghts-packing-properties into this folder, or
# give the path of your own dump under `file`.
description: A LIGGGHTS packing of 22,410 spheres with radii from 1 to 21 mm, slumping into a box.
dt: 5.0e-6
settle: 2000
gravity: [0, 0, -9.81]
# The density is the dump's, and the modulus gives the overlaps of its spheres that lie on the floor.
material: {density: 2640, young: 7.3e7}
bodies:
  - {shape: sphere, file: test.particles}
  # It was poured into a cylinder. The box round that has walls which LAMMPS too can afford.
  - {shape: plane, normal: [0, 0, 1]}
  - {shape: plane, normal: [1, 0, 0]}
  - {shape: plane, normal: [0, 1, 0]}
  - {shape: plane, normal: [-1, 0, 0], position: [0.5, 0, 0]}
  - {shape: plane, normal: [0, -1, 0], position: [0, 0.5, 0]}
