// The bytes of a mesh file, and the readers of its formats.
#pragma once

#include "sim/scene/read/mesh_faces.h"
#include "support/error.h"

#include <stddef.h>

enum { MESH_MOST_BYTES = 1 << 30 };

typedef struct {
    const char *path;
    const char *format; // stl, obj, off or ply; NULL for any other, which is not looked at
    bool binary;
    char *bytes; // followed by a zero; the caller frees them
    size_t size;
} mesh_source;

// Finds the format. Text becomes UTF-8 in lower case, and in PLY has decimal points.
bool mesh_source_read(const char *path, mesh_source *source, failure *error);

// Each reader adds to `faces`, which the caller frees also after a refusal.
void binary_stl_read(const mesh_source *source, mesh_faces *faces);
bool mesh_text_read(mesh_source *source, mesh_faces *faces, failure *error); // it cuts up the text
bool ply_read(const mesh_source *source, mesh_faces *faces, failure *error);
bool assimp_read(const char *path, mesh_faces *faces, failure *error);
