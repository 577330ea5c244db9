#include "sim/scene/mesh_file.h"

#include <stddef.h>

#ifdef ASSIMP_LIBRARY

#include "kernels/core/memory.h"

#include <assimp/cimport.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const struct aiScene *(*import)(const char *, unsigned);
    void (*release)(const struct aiScene *);
    const char *(*last_error)(void);
} assimp;

// ISO C has no cast from an object pointer to a function pointer.
static bool find_function(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

// Loaded on demand: linking it would add megabytes of C++ to the start of every driver.
static bool load_assimp(assimp *api, failure *error) {
    void *library = dlopen(ASSIMP_LIBRARY, RTLD_NOW | RTLD_LOCAL);
    if (library && find_function(library, "aiImportFile", &api->import) &&
        find_function(library, "aiReleaseImport", &api->release) &&
        find_function(library, "aiGetErrorString", &api->last_error)) {
        return true;
    }
    refuse(error, "mesh files need Assimp, which cannot be loaded: %s", dlerror());
    return false;
}

vec3 *mesh_file_vertices(const char *path, int *count, failure *error) {
    if (access(path, R_OK) != 0) {
        refuse(error, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    assimp api;
    if (!load_assimp(&api, error)) {
        return NULL;
    }
    const struct aiScene *file =
        api.import(path, aiProcess_ValidateDataStructure | aiProcess_PreTransformVertices);
    if (!file) {
        refuse(error, "%s is not a mesh that Assimp reads: %s", path, api.last_error());
        return NULL;
    }
    int capacity = 0;
    vec3 *points = enlarge(NULL, &capacity, 1, sizeof *points);
    *count = 0;
    for (unsigned m = 0; m < file->mNumMeshes; m++) {
        const struct aiMesh *mesh = file->mMeshes[m];
        RESERVE(points, capacity, *count + (int)mesh->mNumVertices);
        for (unsigned v = 0; v < mesh->mNumVertices; v++) {
            struct aiVector3D p = mesh->mVertices[v];
            points[(*count)++] = (vec3){p.x, p.y, p.z};
        }
    }
    api.release(file);
    return points;
}

#else

vec3 *mesh_file_vertices(const char *path, int *count, failure *error) {
    *count = 0;
    refuse(error, "reading %s needs Assimp: install libassimp-dev and build again", path);
    return NULL;
}

#endif
