// The arrays are raw bytes, appended to the XML. Each takes a pass over the bodies of its own, so a
// frame is never held in memory.
#include "sim/output/vtk.h"

#include "kernels/shapes/clump.h"
#include "sim/output/surface.h"
#include "support/files.h"

#include <inttypes.h>
#include <stdlib.h>

typedef enum { ID, RADIUS, VELOCITY, SPIN, MATERIAL, MASS, POSITION, POINT_ARRAYS } point_array;

static const struct {
    const char *name, *type;
    int components, bytes;
} point_arrays[POINT_ARRAYS] = {
    [ID] = {"id", "Int32", 1, sizeof(int32_t)},
    [RADIUS] = {"radius", "Float32", 1, sizeof(float)},
    [VELOCITY] = {"velocity", "Float32", 3, 3 * sizeof(float)},
    [SPIN] = {"spin", "Float32", 3, 3 * sizeof(float)},
    [MATERIAL] = {"material", "Int32", 1, sizeof(int32_t)},
    [MASS] = {"mass", "Float32", 1, sizeof(float)},
    [POSITION] = {"position", "Float64", 3, sizeof(vec3)},
};

// By the number of a face's corners: one, two, or more.
typedef enum { VERTS, LINES, POLYS, CELL_KINDS } cell_kind;

static const char *const cell_names[CELL_KINDS] = {"Verts", "Lines", "Polys"};

typedef struct {
    const vtk_frame *frame;
    FILE *out;
    int32_t *places; // of the bodies that are written
    int count;
    surface surface;
    const shape *traced; // whose surface that is
    int64_t points, cells[CELL_KINDS], corners[CELL_KINDS];
    uint64_t offset; // of the next array that is announced
} writer;

static const surface *surface_of_body(writer *w, int place) {
    const body_store *store = w->frame->store;
    if (place >= store->finite) {
        surface_of_plane(&w->surface, store->set.poses + store->finite,
                         store->set.count - store->finite, place - store->finite,
                         &w->frame->plane_extent);
        w->traced = NULL;
    } else if (w->traced != store->set.shapes[place]) {
        w->traced = store->set.shapes[place];
        surface_of_shape(&w->surface, w->traced);
    }
    return &w->surface;
}

static cell_kind cell_kind_of(const surface *s) {
    int corners = s->face_count > 0 ? s->ends[0] : 0;
    return corners == 1 ? VERTS : corners == 2 ? LINES : POLYS;
}

static void count_everything(writer *w) {
    for (int i = 0; i < w->count; i++) {
        const surface *s = surface_of_body(w, w->places[i]);
        w->points += s->point_count;
        w->cells[cell_kind_of(s)] += s->face_count;
        w->corners[cell_kind_of(s)] += s->corner_count;
    }
}

static void announce(writer *w, const char *name, const char *type, int components, int64_t bytes) {
    fprintf(w->out,
            "<DataArray Name=\"%s\" type=\"%s\" NumberOfComponents=\"%d\" format=\"appended\" "
            "offset=\"%" PRIu64 "\"/>\n",
            name, type, components, w->offset);
    w->offset += sizeof(uint64_t) + (uint64_t)bytes;
}

static void print_xml(writer *w) {
    fprintf(w->out,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n"
            "<PolyData>\n<FieldData>\n<DataArray Name=\"TimeValue\" type=\"Float64\" "
            "NumberOfTuples=\"1\" format=\"ascii\">%.17g</DataArray>\n</FieldData>\n"
            "<Piece NumberOfPoints=\"%" PRId64 "\"",
            __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian",
            w->frame->time, w->points);
    for (cell_kind kind = 0; kind < CELL_KINDS; kind++) {
        fprintf(w->out, " NumberOf%s=\"%" PRId64 "\"", cell_names[kind], w->cells[kind]);
    }
    fputs(" NumberOfStrips=\"0\">\n<PointData Scalars=\"radius\" Vectors=\"velocity\">\n", w->out);
    for (point_array a = 0; a < POINT_ARRAYS; a++) {
        fputs(a == POSITION ? "</PointData>\n<Points>\n" : "", w->out);
        announce(w, point_arrays[a].name, point_arrays[a].type, point_arrays[a].components,
                 w->points * point_arrays[a].bytes);
    }
    fputs("</Points>\n", w->out);
    for (cell_kind kind = 0; kind < CELL_KINDS; kind++) {
        fprintf(w->out, "<%s>\n", cell_names[kind]);
        announce(w, "connectivity", "Int64", 1, w->corners[kind] * (int64_t)sizeof(int64_t));
        announce(w, "offsets", "Int64", 1, w->cells[kind] * (int64_t)sizeof(int64_t));
        fprintf(w->out, "</%s>\n", cell_names[kind]);
    }
    fputs("</Piece>\n</PolyData>\n", w->out);
}

static void put_integer(const writer *w, int64_t value) {
    fwrite_unlocked(&value, sizeof value, 1, w->out);
}

// The named materials from 0 in the file's order, and then the others in the order of their bodies.
static int32_t material_label(const scene *s, int32_t index) {
    int64_t name = s->materials[index].name;
    return name > 0 ? (int32_t)name - 1 : s->name_count + index;
}

static void put_body(writer *w, point_array a, int place) {
    const body_store *store = w->frame->store;
    const surface *s = surface_of_body(w, place);
    const pose *p = &store->set.poses[place];
    const motion *m = &store->set.motions[place];
    vec3 v = a == VELOCITY ? m->velocity : m->spin;
    bool finite = place < store->finite;
    union {
        int32_t id;
        float numbers[3];
        vec3 position;
    } value = {.numbers = {(float)v.x, (float)v.y, (float)v.z}};
    if (a == ID) {
        value.id = scene_number(w->frame->scene, store->ids[place]);
    } else if (a == MATERIAL) {
        value.id = material_label(w->frame->scene, store->set.materials[place]);
    } else if (a == MASS) {
        value.numbers[0] = place < store->set.moving ? (float)(1 / m->inverse_mass) : 0;
    } else if (a == RADIUS) {
        value.numbers[0] = finite ? (float)store->set.shapes[place]->radius : 0;
    }
    vec3 centre = wrapped(w->frame->scene, p->position);
    for (int k = 0; k < s->point_count; k++) {
        if (a == POSITION) {
            value.position =
                finite ? vec3_add(centre, quat_rotate(p->orientation, s->points[k])) : s->points[k];
        } else if (a == RADIUS && store->set.shapes[place]->kind == SHAPE_CLUMP) {
            value.numbers[0] = (float)clump_of(store->set.shapes[place])->spheres[k].radius;
        }
        fwrite_unlocked(&value, (size_t)point_arrays[a].bytes, 1, w->out);
    }
}

// The corners of all faces of a kind, or else where each face ends among those.
static void put_cells(writer *w, cell_kind kind, bool corners) {
    put_integer(w, (corners ? w->corners : w->cells)[kind] * (int64_t)sizeof(int64_t));
    int64_t before = 0;
    for (int i = 0; w->cells[kind] > 0 && i < w->count; i++) {
        const surface *s = surface_of_body(w, w->places[i]);
        bool own = cell_kind_of(s) == kind;
        for (int k = 0; own && k < (corners ? s->corner_count : s->face_count); k++) {
            put_integer(w, before + (corners ? s->corners : s->ends)[k]);
        }
        before += corners ? s->point_count : own ? s->corner_count : 0;
    }
}

static void print_frame(FILE *out, void *context) {
    writer *w = context;
    w->out = out;
    count_everything(w);
    print_xml(w);
    fputs("<AppendedData encoding=\"raw\">\n_", out);
    for (point_array a = 0; a < POINT_ARRAYS; a++) {
        put_integer(w, w->points * point_arrays[a].bytes);
        for (int i = 0; i < w->count; i++) {
            put_body(w, a, w->places[i]);
        }
    }
    for (cell_kind kind = 0; kind < CELL_KINDS; kind++) {
        put_cells(w, kind, true);
        put_cells(w, kind, false);
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", out);
}

bool vtk_write(const char *path, const vtk_frame *frame, bool fixed, failure *error) {
    const body_set *bodies = &frame->store->set;
    writer w = {.frame = frame, .places = body_store_places(frame->store)};
    for (int id = 0; id < bodies->count; id++) {
        if ((w.places[id] >= bodies->moving) == fixed) {
            w.places[w.count++] = w.places[id];
        }
    }
    bool ok = file_print(path, print_frame, &w, false, error);
    surface_free(&w.surface);
    free(w.places);
    return ok;
}
