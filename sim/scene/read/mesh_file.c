#include "sim/scene/read/mesh_file.h"

#include <stdlib.h>

void soup_free(triangle_soup *soup) {
    free(soup->points);
    free(soup->triangles);
}

#ifdef ASSIMP_LIBRARY

#include "kernels/core/memory.h"
#include "sim/scene/read/ears.h"
#include "sim/scene/read/mesh_source.h"
#include "support/files.h"
#include "support/shared_library.h"
#include "support/text.h"

#include <assimp/cimport.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <float.h>
#include <stdio.h>
#include <string.h>

enum { IMPORT_STEPS = aiProcess_ValidateDataStructure | aiProcess_PreTransformVertices };

typedef struct {
    __typeof__(&aiImportFileExWithProperties) import;
    __typeof__(&aiImportFileFromMemory) import_bytes;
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
        {"aiImportFileFromMemory", (void *)&api->import_bytes},
        {"aiReleaseImport", (void *)&api->release},
        {"aiGetErrorString", (void *)&api->last_error},
        {"aiCreatePropertyStore", (void *)&api->create_settings},
        {"aiSetImportPropertyInteger", (void *)&api->set},
        {"aiReleasePropertyStore", (void *)&api->release_settings},
        {0}};
    failure why;
    bool loaded = library_load((const char *[]){ASSIMP_LIBRARY, NULL}, false, functions, &why);
    if (!loaded) {
        refuse(error, "reading a mesh needs Assimp, which cannot be loaded: %s", why.message);
    }
    return loaded;
}

typedef struct {
    vec3 *points;
    int count;
    int32_t (*triangles)[3];
    int triangle_count, triangle_capacity;
    vec3 middle;  // of their box
    double reach; // of the points from there, along any axis
} cloud;

// After the mesh's own points are added. Points and lines are not faces.
static void add_triangles(cloud *c, const struct aiMesh *part) {
    int32_t *corners = NULL;
    int capacity = 0;
    for (unsigned f = 0; f < part->mNumFaces; f++) {
        int count = (int)part->mFaces[f].mNumIndices;
        if (count < 3) {
            continue;
        }
        RESERVE(corners, capacity, count);
        for (int k = 0; k < count; k++) {
            corners[k] = c->count - (int)part->mNumVertices + (int)part->mFaces[f].mIndices[k];
        }
        RESERVE(c->triangles, c->triangle_capacity, c->triangle_count + count);
        cut_ears(c->points, corners, count, c->triangles + c->triangle_count);
        c->triangle_count += count - 2;
    }
    free(corners);
}

// Releases the file.
static cloud cloud_of(const assimp *api, const struct aiScene *file) {
    int capacity = 0;
    cloud c = {.points = enlarge(NULL, &capacity, 1, sizeof(vec3))};
    vec3 low = {INFINITY, INFINITY, INFINITY};
    vec3 high = vec3_negate(low);
    for (unsigned m = 0; m < file->mNumMeshes; m++) {
        const struct aiMesh *part = file->mMeshes[m];
        RESERVE(c.points, capacity, c.count + (int)part->mNumVertices);
        for (unsigned v = 0; v < part->mNumVertices; v++) {
            vec3 p = {part->mVertices[v].x, part->mVertices[v].y, part->mVertices[v].z};
            c.points[c.count++] = p;
            low = vec3_lesser(low, p);
            high = vec3_greater(high, p);
        }
        add_triangles(&c, part);
    }
    api->release(file);
    c.middle = vec3_scale(0.5, vec3_add(low, high));
    c.reach = vec3_largest(vec3_sub(high, low)) / 2;
    return c;
}

static double rounding_of(const cloud *c) {
    return FLT_EPSILON * (vec3_largest(c->middle) + c->reach);
}

// In OBJ and PLY text, a vertex is three numbers that start a line or follow its first
// word. If these are a point of the cloud, writes them relative to its middle. Returns the rest.
static const char *shift_vertex(const char *line, const cloud *c, FILE *out) {
    const char *start = line + strspn(line, " \tv");
    const char *end = start;
    double at[3];
    for (int axis = 0; axis < 3; axis++) {
        char word[64] = "";
        end += strspn(end, " \t");
        size_t length = strcspn(end, " \t\r\n");
        if (length >= sizeof word || !text_to_number(memcpy(word, end, length), &at[axis])) {
            return line;
        }
        end += length;
    }
    vec3 p = vec3_sub((vec3){at[0], at[1], at[2]}, c->middle);
    if (vec3_largest(p) > c->reach + 4 * rounding_of(c)) {
        return line;
    }
    // Whole numbers and an exponent, so that the locale does not matter.
    int power = (int)floor(log10(c->reach + rounding_of(c))) - 8;
    p = vec3_scale(pow(10, -power), p);
    fprintf(out, "%.*s%.0fe%d %.0fe%d %.0fe%d", (int)(start - line), line, p.x, power, p.y, power,
            p.z, power);
    return end;
}

static void shift_text(mesh_source *source, const cloud *c) {
    char *shifted = NULL;
    FILE *out = allocated(open_memstream(&shifted, &source->size));
    for (const char *line = source->bytes; *line;) {
        line = shift_vertex(line, c, out);
        size_t length = strcspn(line, "\r\n");
        line += fwrite(line, 1, length + (line[length] != '\0'), out);
        if (ferror(out)) {
            out_of_memory(source->size);
        }
    }
    fclose(out);
    free(source->bytes);
    source->bytes = allocated(shifted);
}

// False if the file has no more digits than were read.
static bool shift(mesh_source *source, const cloud *c) {
    if (source->binary) {
        return strcmp(source->format, "ply") == 0 && ply_shift(source, c->middle);
    }
    if (source->format) {
        shift_text(source, c);
    }
    return source->format != NULL;
}

static const struct aiScene *import(const assimp *api, const mesh_source *source) {
    if (source->format) {
        return api->import_bytes(source->bytes, (unsigned)source->size, IMPORT_STEPS,
                                 source->format);
    }
    // Assimp would turn a Collada file to have y up.
    struct aiPropertyStore *settings = api->create_settings();
    api->set(settings, AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION, 1);
    const struct aiScene *file = api->import(source->path, IMPORT_STEPS, NULL, settings);
    api->release_settings(settings);
    return file;
}

// A scan in survey coordinates loses most of its digits to single precision. So it is read again
// about its own middle, and that is believed if it agrees with the first reading.
static bool refine(const assimp *api, mesh_source *source, cloud *c) {
    const struct aiScene *file = shift(source, c) ? import(api, source) : NULL;
    if (!file) {
        return false;
    }
    cloud fine = cloud_of(api, file);
    bool agrees = fine.count == c->count;
    for (int i = 0; agrees && i < fine.count; i++) {
        fine.points[i] = vec3_add(fine.points[i], c->middle);
        agrees = vec3_largest(vec3_sub(fine.points[i], c->points[i])) <= 4 * rounding_of(c);
    }
    if (agrees) {
        cloud coarse = *c;
        *c = fine;
        fine = coarse;
    }
    free(fine.points);
    free(fine.triangles);
    return agrees;
}

static bool read_source(mesh_source *source, triangle_soup *soup, failure *error) {
    assimp api;
    if (!load_assimp(&api, error)) {
        return false;
    }
    const struct aiScene *file = import(&api, source);
    if (!file) {
        const char *cause = api.last_error();
        if (strstr(cause, "no faces") || strstr(cause, "mNumMeshes is 0")) {
            cause = "it has no faces. A cloud of points must be meshed first";
        }
        refuse(error, "%s is not a mesh that Assimp reads: %s", source->path, cause);
        return false;
    }
    cloud c = cloud_of(&api, file);
    bool far = isfinite(c.reach) && vec3_largest(c.middle) > 16 * c.reach;
    double rounding = far && refine(&api, source, &c) ? FLT_EPSILON * c.reach : rounding_of(&c);
    *soup = (triangle_soup){c.points, c.triangles, c.count, c.triangle_count, rounding};
    return true;
}

bool mesh_file_read(const char *path, triangle_soup *soup, failure *error) {
    mesh_source source;
    bool ok = mesh_source_read(path, &source, error) && read_source(&source, soup, error);
    free(source.bytes);
    return ok;
}

#else

bool mesh_file_read(const char *path, triangle_soup *soup, failure *error) {
    *soup = (triangle_soup){0};
    refuse(error, "reading %s needs Assimp: install libassimp-dev and build again", path);
    return false;
}

#endif
