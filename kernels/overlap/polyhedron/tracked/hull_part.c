#include "kernels/overlap/polyhedron/tracked/hull_part.h"

#include "kernels/overlap/polyhedron/support.h"

#include <assert.h>
#include <stdlib.h>

enum { NUMBER_ARRAYS = 5, COLUMNS = 7 };

void hull_part_free(hull_part *part) {
    free(part->whole_vertex);
    free(part->hull.edges);
    free(part->columns);
}

static void make_room(hull_part *part, int edges) {
    if (edges <= part->capacity) {
        return;
    }
    hull_part_free(part);
    size_t room = (size_t)edges + MOST_LANES;
    part->capacity = edges;
    part->whole_vertex = allocate(NUMBER_ARRAYS * room, sizeof(int32_t));
    part->whole_edge = part->whole_vertex + room;
    part->whole_face = part->whole_edge + room;
    part->vertex_number = part->whole_face + room;
    part->face_number = part->vertex_number + room;
    part->hull.edges = allocate(room, sizeof(hull_edge));
    part->columns = allocate(COLUMNS * room, sizeof(double));
}

// The part's number for a vertex or a face, which gets the next one if it has none. Whether it is
// new cannot be predicted, so this does not branch on it.
static inline int32_t number_of(int32_t in_whole, int32_t *numbers, int32_t *whole, int *count) {
    int32_t known = numbers[in_whole];
    whole[*count] = in_whole;
    *count += known == 0;
    known = known == 0 ? *count : known;
    numbers[in_whole] = known;
    return known - 1;
}

static int padded(int count) {
    return (count + MOST_LANES - 1) / MOST_LANES * MOST_LANES;
}

static void copy_coordinates(hull_part *part, const hull *whole) {
    hull *h = &part->hull;
    const int vertices = padded(h->vertex_count);
    const int faces = padded(h->face_count);
    h->x = part->columns;
    h->y = h->x + vertices;
    h->z = h->y + vertices;
    h->nx = h->z + vertices;
    h->ny = h->nx + faces;
    h->nz = h->ny + faces;
    h->offset = h->nz + faces;
    for (int k = 0; k < MOST_LANES; k++) {
        part->whole_vertex[h->vertex_count + k] = part->whole_vertex[0];
        part->whole_face[h->face_count + k] = part->whole_face[0];
    }
    for (int i = 0; i < vertices; i += WIDE_LANES) {
        const int32_t *from = part->whole_vertex + i;
        wide_store(h->x + i, wide_gather(whole->x, from));
        wide_store(h->y + i, wide_gather(whole->y, from));
        wide_store(h->z + i, wide_gather(whole->z, from));
        for (int k = 0; k < WIDE_LANES; k++) {
            part->vertex_number[from[k]] = 0;
        }
    }
    for (int i = 0; i < faces; i += WIDE_LANES) {
        const int32_t *from = part->whole_face + i;
        wide_store(h->nx + i, wide_gather(whole->nx, from));
        wide_store(h->ny + i, wide_gather(whole->ny, from));
        wide_store(h->nz + i, wide_gather(whole->nz, from));
        wide_store(h->offset + i, wide_gather(whole->offset, from));
        for (int k = 0; k < WIDE_LANES; k++) {
            part->face_number[from[k]] = 0;
        }
    }
}

void hull_part_cut(hull_part *part, const hull *whole, vec3 direction, double level) {
    make_room(part, whole->edge_count);
    int vertices = 0;
    for (int i = 0; i < whole->vertex_count; i += WIDE_LANES) {
        unsigned beyond =
            wide_bits(wide_at_most(wide_set(level), hull_projections(whole, i, direction))) &
            wide_first_lanes(whole->vertex_count - i);
        for (; beyond; beyond &= beyond - 1) {
            number_of(i + __builtin_ctz(beyond), part->vertex_number, part->whole_vertex,
                      &vertices);
        }
    }
    assert(vertices > 0);
    const int within_slab = vertices;
    int edges = 0;
    int faces = 0;
    for (int own = 0; own < within_slab; own++) {
        int v = part->whole_vertex[own];
        for (int k = whole->vertex_start[v]; k < whole->vertex_start[v + 1]; k++) {
            hull_edge e = whole->edges[whole->vertex_edge[k]];
            int32_t other =
                number_of(e.tail ^ e.head ^ v, part->vertex_number, part->whole_vertex, &vertices);
            part->whole_edge[edges] = whole->vertex_edge[k];
            hull_edge *to = &part->hull.edges[edges];
            to->tail = e.tail == v ? own : other;
            to->head = e.tail == v ? other : own;
            to->left = number_of(e.left, part->face_number, part->whole_face, &faces);
            to->right = number_of(e.right, part->face_number, part->whole_face, &faces);
            edges += other > own; // else it was taken from its other end
        }
    }
    part->hull.vertex_count = vertices;
    part->hull.edge_count = edges;
    part->hull.face_count = faces;
    copy_coordinates(part, whole);
}

void hull_part_rename(const hull_part *part, side s, overlap_outline *outline) {
    for (int k = 0; k < outline->edge_count; k++) {
        inner_edge *inner = &outline->edges[k];
        if (inner->owner == s) {
            inner->edge = part->whole_edge[inner->edge];
        } else {
            inner->entry = inner->entry < 0 ? -1 : part->whole_face[inner->entry];
            inner->exit = inner->exit < 0 ? -1 : part->whole_face[inner->exit];
        }
    }
    for (int k = 0; k < outline->flush.count; k++) {
        outline->flush.faces[s][k] = part->whole_face[outline->flush.faces[s][k]];
    }
    for (int i = 0; i < outline->piercing_count; i++) {
        piercing *p = &outline->piercings[i];
        p->ahead[s] = part->whole_face[p->ahead[s]];
        p->behind[s] = part->whole_face[p->behind[s]];
    }
}
