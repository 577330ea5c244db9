// Reads a PLY file, text or binary, by its header.
#include "sim/scene/read/mesh_source.h"
#include "support/text.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ELEMENTS = 32, MOST_PROPERTIES = 128, WORD = 40 };

typedef struct {
    int bytes; // 0 if it is no type
    enum { UNSIGNED, SIGNED, REAL } kind;
} number_type;

typedef struct {
    number_type value;
    number_type length; // of a list; none for a single value
    int axis;           // of a vertex's coordinate, or -1
    bool lists_corners;
} property;

typedef struct {
    char name[WORD];
    long count;
    int first, end; // of its properties
} element;

typedef struct {
    const mesh_source *source;
    char *at, *end;
    bool big_endian;
    element elements[MOST_ELEMENTS];
    property properties[MOST_PROPERTIES];
    int element_count, property_count;
    double vertices; // that the header promises
    mesh_faces *faces;
    failure *error;
} walk;

static number_type type_named(const char *name) {
    static const char *const types[] = {" char uchar int8 uint8 ", " short ushort int16 uint16 ",
                                        " int uint int32 uint32 float float32 ",
                                        " double float64 "};
    char word[WORD + 2];
    snprintf(word, sizeof word, " %s ", name);
    for (int i = 0; i < 4; i++) {
        if (strstr(types[i], word)) {
            bool real = name[0] == 'f' || name[0] == 'd';
            return (number_type){1 << i, real ? REAL : name[0] == 'u' ? UNSIGNED : SIGNED};
        }
    }
    return (number_type){0};
}

static bool add_element(walk *w, const char *name, const char *count) {
    double items = 0;
    if (w->element_count == MOST_ELEMENTS || count[strspn(count, "0123456789")] ||
        !text_to_number(count, &items) || items > INT32_MAX) {
        return false;
    }
    element *e = &w->elements[w->element_count++];
    *e = (element){"", (long)items, w->property_count, w->property_count};
    snprintf(e->name, sizeof e->name, "%s", name);
    return true;
}

// From the words after "property".
static bool add_property(walk *w, char words[][WORD]) {
    if (w->element_count == 0 || w->property_count == MOST_PROPERTIES) {
        return false;
    }
    element *e = &w->elements[w->element_count - 1];
    bool list = strcmp(words[0], "list") == 0;
    const char *name = words[list ? 3 : 1];
    bool coordinate = !list && strcmp(e->name, "vertex") == 0 && strlen(name) == 1 &&
                      name[0] >= 'x' && name[0] <= 'z';
    property p = {type_named(words[list ? 2 : 0]), type_named(list ? words[1] : "none"),
                  coordinate ? name[0] - 'x' : -1, strncmp(name, "vertex_ind", 10) == 0};
    w->properties[w->property_count++] = p;
    e->end = w->property_count;
    return name[0] && p.value.bytes > 0 && (!list || (p.length.bytes > 0 && p.length.bytes <= 4));
}

static bool read_header(walk *w) {
    const char *path = w->source->path;
    if (strncmp(w->at + strspn(w->at, " \t\r\n"), "ply", 3) != 0) {
        return refuse(w->error, "%s: is not PLY, which begins with `ply`", path);
    }
    for (int row = 1;; row++) {
        size_t length = strcspn(w->at, "\r\n");
        if (!w->at[length]) {
            return refuse(w->error, "%s:%d: the file is cut off before `end_header`", path, row);
        }
        char line[256];
        char words[5][WORD] = {""};
        snprintf(line, sizeof line, "%.*s", (int)length, w->at);
        sscanf(line, "%39s %39s %39s %39s %39s", words[0], words[1], words[2], words[3], words[4]);
        w->at += length + 1 + (strncmp(w->at + length, "\r\n", 2) == 0);
        if (strcmp(words[0], "end_header") == 0) {
            return true;
        }
        w->big_endian |= strcmp(words[0], "format") == 0 && strstr(words[1], "big") != NULL;
        if ((strcmp(words[0], "element") == 0 && !add_element(w, words[1], words[2])) ||
            (strcmp(words[0], "property") == 0 && !add_property(w, words + 1))) {
            return refuse(w->error, "%s:%d: '%.60s' is not understood", path, row, line);
        }
    }
}

static const char INCOMPLETE[] = "is incomplete; the file may be cut off";

typedef struct {
    double exact, single;
} number;

static const char *read_binary(walk *w, number_type type, number *value) {
    if (w->end - w->at < type.bytes) {
        return INCOMPLETE;
    }
    uint64_t bits = 0;
    for (int i = 0; i < type.bytes; i++) {
        bits = bits << 8 | (unsigned char)w->at[w->big_endian ? i : type.bytes - 1 - i];
    }
    w->at += type.bytes;
    if (type.kind != REAL) {
        double range = ldexp(1, 8 * type.bytes);
        value->exact =
            (double)bits - (type.kind == SIGNED && (double)bits >= range / 2 ? range : 0);
    } else if (type.bytes == sizeof(double)) {
        memcpy(&value->exact, &bits, sizeof(double));
    } else {
        float narrow = 0;
        memcpy(&narrow, &(uint32_t){(uint32_t)bits}, sizeof narrow);
        value->exact = (double)narrow;
    }
    value->single = (double)(float)value->exact;
    return NULL;
}

static const char *read_coordinate(char *word, number_type type, number *value) {
    if (!text_to_number(word, &value->exact)) {
        return "has a coordinate that is no number";
    }
    value->single = (double)(float)value->exact;
    if (type.kind == REAL && type.bytes == sizeof(float)) {
        char *mark = word + strcspn(word, "e");
        double exponent = 0;
        double mantissa = 0;
        if (*mark) {
            text_to_number(mark + 1, &exponent);
        }
        *mark = '\0';
        text_to_number(word, &mantissa);
        value->single =
            single_of_decimal((long double)mantissa, (int)fmax(-999, fmin(exponent, 999)));
    }
    return NULL;
}

// `p` is NULL for the length of a list. Words that we have no use for may be anything.
static const char *read_word(walk *w, const property *p, number *value) {
    w->at += strspn(w->at, " \t");
    char word[128];
    size_t length = strcspn(w->at, " \t\r\n");
    snprintf(word, sizeof word, "%.*s", (int)(length < sizeof word ? length : sizeof word), w->at);
    w->at += length;
    if (length == 0) {
        return INCOMPLETE;
    }
    if (p && p->axis >= 0) {
        return read_coordinate(word, p->value, value);
    }
    value->exact = (double)strtoull(word, NULL, 10);
    return p && p->lists_corners && word[strspn(word, "0123456789")]
               ? "has a corner that is no whole number from 0"
               : NULL;
}

static long vertex_count(const walk *w) {
    long count = 0;
    for (const element *e = w->elements; e < w->elements + w->element_count; e++) {
        count += strcmp(e->name, "vertex") == 0 ? e->count : 0;
    }
    return count;
}

// A strip makes a triangle of each corner and the two before it, until a corner of -1 restarts it.
static void extend_strip(mesh_faces *faces, int32_t last[2], int32_t corner) {
    if (last[0] >= 0 && last[1] >= 0 && corner >= 0) {
        mesh_faces_add_corner(faces, last[0]);
        mesh_faces_add_corner(faces, last[1]);
        mesh_faces_add_corner(faces, corner);
        mesh_faces_end_face(faces);
    }
    last[0] = last[1];
    last[1] = corner;
}

// A coordinate goes into `point`. These functions return a fault, or NULL.
static const char *read_property(walk *w, const element *e, const property *p, number point[3]) {
    bool binary = w->source->binary;
    number length = {1, 1};
    const char *fault = NULL;
    if (p->length.bytes) {
        fault = binary ? read_binary(w, (number_type){p->length.bytes, UNSIGNED}, &length)
                       : read_word(w, NULL, &length);
    }
    if (fault || (p->lists_corners && length.exact == 0)) {
        return fault ? fault : "has no corners";
    }
    bool strip = p->lists_corners && strcmp(e->name, "tristrips") == 0;
    bool face = p->lists_corners && strcmp(e->name, "face") == 0;
    int32_t last[2] = {-1, -1};
    for (long k = 0; (double)k < length.exact; k++) {
        number value = {0};
        fault = binary ? read_binary(w, p->value, &value) : read_word(w, p, &value);
        if (fault) {
            return fault;
        }
        if ((face || strip) && !(value.exact >= (strip ? -1 : 0) && value.exact < w->vertices)) {
            return "has a corner that is none of the vertices";
        }
        if (face) {
            mesh_faces_add_corner(w->faces, (int32_t)value.exact);
        } else if (strip) {
            extend_strip(w->faces, last, (int32_t)value.exact);
        } else if (p->axis >= 0) {
            point[p->axis] = value;
        }
    }
    mesh_faces_end_face(w->faces);
    return NULL;
}

static const char *read_item(walk *w, const element *e) {
    number point[3] = {{0}};
    w->at += w->source->binary ? 0 : strspn(w->at, " \t\r\n");
    for (const property *p = w->properties + e->first; p < w->properties + e->end; p++) {
        const char *fault = read_property(w, e, p, point);
        if (fault) {
            return fault;
        }
    }
    if (strcmp(e->name, "vertex") == 0) {
        mesh_faces_add_point(w->faces, (vec3){point[0].exact, point[1].exact, point[2].exact},
                             (vec3){point[0].single, point[1].single, point[2].single});
    }
    w->at += w->source->binary ? 0 : strcspn(w->at, "\r\n");
    return e->first == e->end ? "has no properties" : NULL;
}

static bool has_double_coordinates(const walk *w) {
    bool found = false;
    for (const property *p = w->properties; p < w->properties + w->property_count; p++) {
        found |= p->axis >= 0 && p->value.bytes == sizeof(double);
    }
    return found;
}

bool ply_read(const mesh_source *source, mesh_faces *faces, failure *error) {
    walk w = {.source = source,
              .at = source->bytes,
              .end = source->bytes + source->size,
              .faces = faces,
              .error = error};
    if (!read_header(&w)) {
        return false;
    }
    w.vertices = (double)vertex_count(&w);
    if (has_double_coordinates(&w)) {
        faces->more = source->binary ? BINARY_DOUBLES : DECIMAL_DOUBLES;
    } else {
        faces->more = source->binary ? NO_MORE_DIGITS : DECIMAL_DIGITS;
    }
    for (const element *e = w.elements; e < w.elements + w.element_count; e++) {
        for (long i = 0; i < e->count; i++) {
            const char *fault = read_item(&w, e);
            if (fault) {
                return refuse(error, "%s: %s %ld of %ld %s", source->path, e->name, i + 1, e->count,
                              fault);
            }
        }
    }
    return true;
}
