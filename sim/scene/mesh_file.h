// Mesh files (STL, OBJ, PLY, OFF and others), through Assimp if it is installed.
#pragma once

#include "kernels/core/vec.h"
#include "support/error.h"

// The vertices of all of a file's meshes, in single precision; release them with free().
vec3 *mesh_file_vertices(const char *path, int *count, failure *error);
