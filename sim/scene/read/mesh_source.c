#include "sim/scene/read/mesh_source.h"

#include "support/files.h"
#include "support/text.h"

#include <ctype.h>
#include <endian.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { STL_HEADER = 84, STL_FACET = 50 };

static bool starts_with(const char *text, const char *start) {
    return strncasecmp(text, start, strlen(start)) == 0;
}

static const char *format_of(const mesh_source *source) {
    static const char *const formats[][2] = {
        {"ply", "ply"}, {"stl", "solid"}, {"off", "off"}, {"obj", NULL}};
    const char *dot = strrchr(source->path, '.');
    const char *by_content = NULL;
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (dot && strcasecmp(dot + 1, formats[i][0]) == 0) {
            return formats[i][0];
        }
        if (formats[i][1] && starts_with(source->bytes, formats[i][1])) {
            by_content = formats[i][0];
        }
    }
    return by_content;
}

static bool is_format(const mesh_source *source, const char *format) {
    return strcmp(source->format, format) == 0;
}

// Its header may well begin with "solid", so only its size tells it from text. Drops any padding.
static bool take_as_binary_stl(mesh_source *source) {
    uint32_t facets = 0;
    if (source->size < STL_HEADER || starts_with(source->bytes, "\xFF\xFE") ||
        starts_with(source->bytes, "\xFE\xFF")) {
        return false;
    }
    memcpy(&facets, source->bytes + STL_HEADER - sizeof facets, sizeof facets);
    uint64_t size = STL_HEADER + (uint64_t)STL_FACET * le32toh(facets);
    if (size > source->size) {
        return false;
    }
    source->size = size;
    return true;
}

static double float_at(const char *bytes) {
    union {
        uint32_t bits;
        float number;
    } value;
    memcpy(&value.bits, bytes, sizeof value.bits);
    value.bits = le32toh(value.bits);
    return (double)value.number;
}

// A facet is its normal, its three corners and two spare bytes.
void binary_stl_read(const mesh_source *source, mesh_faces *faces) {
    for (size_t facet = STL_HEADER; facet < source->size; facet += STL_FACET) {
        for (size_t k = 1; k <= 3; k++) {
            const char *at = source->bytes + facet + 12 * k;
            vec3 p = {float_at(at), float_at(at + 4), float_at(at + 8)};
            mesh_faces_add_corner(faces, faces->point_count);
            mesh_faces_add_point(faces, p, p);
        }
        mesh_faces_end_face(faces);
    }
}

static bool is_binary_ply(const mesh_source *source) {
    const char *format = strstr(source->bytes, "format binary_");
    const char *end = strstr(source->bytes, "end_header");
    return format && (!end || format < end);
}

// The other formats are read as tables, which know decimal commas.
static void tidy(mesh_source *source) {
    bool ply = is_format(source, "ply");
    for (char *c = source->bytes; *c; c++) {
        *c = (char)tolower((unsigned char)*c);
        if (ply && *c == ',' && isdigit((unsigned char)c[1])) {
            *c = '.';
        }
    }
    source->size = strlen(source->bytes);
}

static bool decode(mesh_source *source, failure *error) {
    // A zero byte ends an STL's text, be it padding or the start of a binary file's remains.
    bool stl = is_format(source, "stl");
    bool padded = stl && starts_with(source->bytes, "solid");
    char *text = text_decode(source->bytes, padded ? strlen(source->bytes) : source->size);
    if (!text && !stl) {
        return refuse(error, "%s: is not text in UTF-8, UTF-16 or a Windows code page",
                      source->path);
    }
    free(source->bytes);
    source->bytes = text ? text : formatted("%s", "");
    tidy(source);
    return true;
}

bool mesh_source_read(const char *path, mesh_source *source, failure *error) {
    *source = (mesh_source){.path = path};
    source->bytes = bytes_read(path, MESH_MOST_BYTES, &source->size, error);
    if (!source->bytes) {
        return false;
    }
    if (source->size == 0) {
        return refuse(error, "%s: the file is empty", path);
    }
    source->format = format_of(source);
    if (!source->format) {
        return true;
    }
    source->binary = is_format(source, "stl") ? take_as_binary_stl(source)
                                              : is_format(source, "ply") && is_binary_ply(source);
    if (!source->binary && !decode(source, error)) {
        return false;
    }
    if (!source->binary && is_format(source, "stl") &&
        !starts_with(source->bytes + strspn(source->bytes, " \t\r\n"), "solid")) {
        return refuse(error,
                      "%s: is not STL, or is cut off: it neither begins with `solid`, nor has "
                      "the size that a binary header promises",
                      path);
    }
    return true;
}
