// Mesh files: STL, OBJ, PLY and OFF, and others through Assimp if it is installed.
#pragma once

#include "kernels/shapes/mesh.h"
#include "support/error.h"

// The points and triangles of all of a file's meshes. They are in single precision, and the
// soup's `rounding` is how far that may have moved a point.
bool mesh_file_read(const char *path, triangle_soup *soup, failure *error);

void soup_free(triangle_soup *soup);
