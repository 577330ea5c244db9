// A mesh file made fit for Assimp. That takes only plain text, believes the counts in a header, and
// may hang, abort or lose faces unnoticed where a file is cut off.
#pragma once

#include "kernels/core/vec.h"
#include "support/error.h"

#include <stddef.h>

enum { MESH_MOST_BYTES = 1 << 30 };

typedef struct {
    const char *path;
    const char *format; // of the bytes: stl, obj or ply; NULL for any other, which is not looked at
    bool binary;
    char *bytes; // followed by a zero; the caller frees them
    size_t size;
} mesh_source;

// Text becomes plain OBJ, or PLY in lower case with decimal points. Refuses an incomplete file.
bool mesh_source_read(const char *path, mesh_source *source, failure *error);

// Replaces the lower-case text of an OBJ, OFF or STL file. Refuses a bad line.
bool mesh_text_to_obj(mesh_source *source, failure *error);

// Refuses a PLY file that does not hold what its header promises.
bool ply_check(const mesh_source *source, failure *error);

// Subtracts `origin` from the vertices of a checked binary PLY file, if they are doubles.
bool ply_shift(mesh_source *source, vec3 origin);
