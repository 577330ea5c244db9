// Mesh files (STL, OBJ, PLY, OFF and others), through Assimp if it is installed.
#pragma once

#include "kernels/core/vec.h"
#include "support/error.h"

// The vertices of all of a file's meshes; release them with free(). Assimp works in single
// precision, and *rounding is how far that may have moved a vertex.
vec3 *mesh_file_vertices(const char *path, int *count, double *rounding, failure *error);
