#include "sim/scene/read/mesh_file.h"

#include "sim/scene/read/mesh_source.h"

#include <stdlib.h>
#include <string.h>

static bool read_faces(mesh_source *source, mesh_faces *faces, failure *error) {
    if (!source->format) {
        return assimp_read(source->path, faces, error);
    }
    if (strcmp(source->format, "ply") == 0) {
        return ply_read(source, faces, error);
    }
    if (source->binary) {
        binary_stl_read(source, faces);
        return true;
    }
    return mesh_text_read(source, faces, error);
}

bool mesh_file_read(const char *path, triangle_soup *soup, failure *error) {
    mesh_source source;
    mesh_faces faces = {0};
    bool ok = mesh_source_read(path, &source, error) && read_faces(&source, &faces, error);
    free(source.bytes);
    if (ok && faces.face_count == 0) {
        refuse(error, "%s: it has no faces. A cloud of points must be meshed first", path);
        ok = false;
    }
    *soup = ok ? mesh_faces_to_soup(&faces) : (triangle_soup){0};
    mesh_faces_free(&faces);
    return ok;
}

void soup_free(triangle_soup *soup) {
    free(soup->points);
    free(soup->triangles);
}
