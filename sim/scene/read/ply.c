// Walks through a PLY file by its header, to check it or to move its vertices.
#include "sim/scene/read/mesh_source.h"
#include "support/text.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ELEMENTS = 32, MOST_PROPERTIES = 128, WORD = 40 };

typedef struct {
    int bytes;        // of a value
    int length_bytes; // of the length of a list; 0 for a single value
    int axis;         // of a vertex's coordinate, or -1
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
    const vec3 *origin; // to subtract, or NULL
    bool shifted;
    failure *error;
} walk;

// 0 if the name is no type.
static int size_of_type(const char *name) {
    static const char *const types[] = {" char uchar int8 uint8 ", " short ushort int16 uint16 ",
                                        " int uint int32 uint32 float float32 ",
                                        " double float64 "};
    char word[WORD + 2];
    snprintf(word, sizeof word, " %s ", name);
    for (int i = 0; i < 4; i++) {
        if (strstr(types[i], word)) {
            return 1 << i;
        }
    }
    return 0;
}

static bool add_element(walk *w, const char *name, const char *count) {
    double number = 0;
    if (w->element_count == MOST_ELEMENTS || count[strspn(count, "0123456789")] ||
        !text_to_number(count, &number) || number > INT32_MAX) {
        return false;
    }
    element *e = &w->elements[w->element_count++];
    *e = (element){"", (long)number, w->property_count, w->property_count};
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
    property p = {size_of_type(words[list ? 2 : 0]), list ? size_of_type(words[1]) : 0,
                  coordinate ? name[0] - 'x' : -1, strncmp(name, "vertex_ind", 10) == 0};
    w->properties[w->property_count++] = p;
    e->end = w->property_count;
    return name[0] && p.bytes > 0 && (!list || (p.length_bytes > 0 && p.length_bytes <= 4));
}

static bool read_header(walk *w) {
    const char *path = w->source->path;
    if (strncmp(w->at + strspn(w->at, " \t\r\n"), "ply", 3) != 0) {
        return refuse(w->error, "%s: is not PLY, which begins with `ply`", path);
    }
    for (int number = 1;; number++) {
        size_t length = strcspn(w->at, "\r\n");
        if (!w->at[length]) {
            return refuse(w->error, "%s:%d: the file is cut off before `end_header`", path, number);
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
            return refuse(w->error, "%s:%d: '%.60s' is not understood", path, number, line);
        }
    }
}

static uint64_t load(const walk *w, int bytes) {
    uint64_t bits = 0;
    for (int i = 0; i < bytes; i++) {
        bits = bits << 8 | (unsigned char)w->at[w->big_endian ? i : bytes - 1 - i];
    }
    return bits;
}

static void shift_double(walk *w, double by) {
    union {
        uint64_t bits;
        double number;
    } value = {load(w, sizeof value)};
    value.number -= by;
    for (int i = 0; i < 8; i++) {
        w->at[w->big_endian ? 7 - i : i] = (char)(value.bits >> 8 * i);
    }
    w->shifted = true;
}

// False at the end of the file, and in text at the end of the line. *whole means something only for
// a whole number.
static bool pass_value(walk *w, int bytes, int axis, uint64_t *whole) {
    if (!w->source->binary) {
        w->at += strspn(w->at, " \t");
        size_t length = strcspn(w->at, " \t\r\n");
        *whole = strtoull(w->at, NULL, 10);
        w->at += length;
        return length > 0;
    }
    if (w->end - w->at < bytes) {
        return false;
    }
    *whole = load(w, bytes);
    if (w->origin && axis >= 0 && bytes == sizeof(double)) {
        shift_double(w, vec3_component(*w->origin, axis));
    }
    w->at += bytes;
    return true;
}

// Assimp would read as much of a word as looks like a number, and take the rest for the next one.
static const char *fault_in_word(const walk *w, const property *p) {
    const char *start = w->at + strspn(w->at, " \t");
    char word[128];
    size_t length = strcspn(start, " \t\r\n");
    snprintf(word, sizeof word, "%.*s", (int)(length < sizeof word ? length : sizeof word), start);
    double ignored = 0;
    if (p->axis >= 0 && length > 0 && !text_to_number(word, &ignored)) {
        return "has a coordinate that is no number";
    }
    return p->lists_corners && word[strspn(word, "0123456789")]
               ? "has a corner that is no whole number from 0"
               : NULL;
}

// Returns its fault, or NULL.
static const char *pass_item(walk *w, const element *e) {
    static const char incomplete[] = "is incomplete; the file may be cut off";
    w->at += w->source->binary ? 0 : strspn(w->at, " \t\r\n");
    for (const property *p = w->properties + e->first; p < w->properties + e->end; p++) {
        uint64_t length = 1;
        uint64_t value = 0;
        if (p->length_bytes && !pass_value(w, p->length_bytes, -1, &length)) {
            return incomplete;
        }
        if (p->lists_corners && length == 0) {
            return "has no corners";
        }
        for (uint64_t k = 0; k < length; k++) {
            const char *fault = w->source->binary ? NULL : fault_in_word(w, p);
            if (fault || !pass_value(w, p->bytes, p->axis, &value)) {
                return fault ? fault : incomplete;
            }
        }
    }
    w->at += w->source->binary ? 0 : strcspn(w->at, "\r\n");
    return e->first == e->end ? "has no properties" : NULL;
}

static bool walk_through(walk *w) {
    w->at = w->source->bytes;
    w->end = w->at + w->source->size;
    if (!read_header(w)) {
        return false;
    }
    for (const element *e = w->elements; e < w->elements + w->element_count; e++) {
        for (long i = 0; i < e->count; i++) {
            const char *fault = pass_item(w, e);
            if (fault) {
                return refuse(w->error, "%s: %s %ld of %ld %s", w->source->path, e->name, i + 1,
                              e->count, fault);
            }
        }
    }
    return true;
}

bool ply_check(const mesh_source *source, failure *error) {
    return walk_through(&(walk){.source = source, .error = error});
}

bool ply_shift(mesh_source *source, vec3 origin) {
    failure ignored;
    walk w = {.source = source, .origin = &origin, .error = &ignored};
    return walk_through(&w) && w.shifted;
}
