// The mesh formats that we do not read ourselves.
#include "sim/scene/read/mesh_source.h"

#ifdef ASSIMP_LIBRARY

#include "support/shared_library.h"

#include <assimp/cimport.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <string.h>

enum { IMPORT_STEPS = aiProcess_ValidateDataStructure | aiProcess_PreTransformVertices };

typedef struct {
    __typeof__(&aiImportFileExWithProperties) import;
    __typeof__(&aiReleaseImport) release;
    __typeof__(&aiGetErrorString) last_error;
    __typeof__(&aiCreatePropertyStore) create_settings;
    __typeof__(&aiSetImportPropertyInteger) set;
    __typeof__(&aiReleasePropertyStore) release_settings;
} assimp;

// Loaded on demand: linking it would add megabytes of C++ to the start of every driver.
static bool load_assimp(assimp *api, failure *error) {
    const library_function functions[] = {
        {"aiImportFileExWithProperties", (void *)&api->import},
        {"aiReleaseImport", (void *)&api->release},
        {"aiGetErrorString", (void *)&api->last_error},
        {"aiCreatePropertyStore", (void *)&api->create_settings},
        {"aiSetImportPropertyInteger", (void *)&api->set},
        {"aiReleasePropertyStore", (void *)&api->release_settings},
        {0}};
    failure why;
    bool loaded = library_load((const char *[]){ASSIMP_LIBRARY, NULL}, false, functions, &why);
    if (!loaded) {
        refuse(error, "reading this format needs Assimp, which cannot be loaded: %s", why.message);
    }
    return loaded;
}

static void add_part(mesh_faces *faces, const struct aiMesh *part) {
    int first = faces->point_count;
    for (unsigned v = 0; v < part->mNumVertices; v++) {
        vec3 p = {part->mVertices[v].x, part->mVertices[v].y, part->mVertices[v].z};
        mesh_faces_add_point(faces, p, p);
    }
    for (unsigned f = 0; f < part->mNumFaces; f++) {
        for (unsigned k = 0; k < part->mFaces[f].mNumIndices; k++) {
            mesh_faces_add_corner(faces, first + (int)part->mFaces[f].mIndices[k]);
        }
        mesh_faces_end_face(faces);
    }
}

bool assimp_read(const char *path, mesh_faces *faces, failure *error) {
    assimp api;
    if (!load_assimp(&api, error)) {
        return false;
    }
    // Assimp would turn a Collada file to have y up.
    struct aiPropertyStore *settings = api.create_settings();
    api.set(settings, AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION, 1);
    const struct aiScene *file = api.import(path, IMPORT_STEPS, NULL, settings);
    api.release_settings(settings);
    if (!file) {
        // A file without faces is for the caller to refuse.
        const char *cause = api.last_error();
        return strstr(cause, "no faces") || strstr(cause, "mNumMeshes is 0") ||
               refuse(error, "%s is not a mesh that Assimp reads: %s", path, cause);
    }
    for (unsigned m = 0; m < file->mNumMeshes; m++) {
        add_part(faces, file->mMeshes[m]);
    }
    api.release(file);
    return true;
}

#else

bool assimp_read(const char *path, mesh_faces *faces, failure *error) {
    (void)faces;
    return refuse(error,
                  "%s is not STL, OBJ, PLY or OFF, so it needs Assimp: install libassimp-dev and "
                  "build again",
                  path);
}

#endif
