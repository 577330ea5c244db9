// The triangles and the hierarchies of the welded walls, one after another. Members share them.

#include "sim/opencl/private.h"

#include "kernels/shapes/wall.h"

#include <assert.h>
#include <stdlib.h>

static_assert((int)TREE_DEPTH == (int)MESH_TREE_DEPTH, "the kernels' stack must hold any path");

static void put_wall(const pipeline *p, const welded_wall *whole, int root, int first_triangle) {
    const mesh *m = whole->surface;
    for (int t = 0; t < m->triangle_count; t++) {
        const wall_facet *facet = &whole->facets[t];
        for (int k = 0; k < 3; k++) {
            long corner = 3L * (first_triangle + t) + k;
            put_row(p, p->mapped[TRIANGLES], corner, mesh_vertex(m, t, k), 0);
            ((cl_int4 *)p->mapped[FACETS])[corner] =
                (cl_int4){{facet->edge_weights[k], facet->vertex_weights[k], facet->member, 0}};
        }
    }
    for (int n = 0; n < m->node_count; n++) {
        const mesh_node *node = &m->nodes[n];
        put_row(p, p->mapped[BOXES], 2L * (root + n), node->low, 0);
        put_row(p, p->mapped[BOXES], 2L * (root + n) + 1, node->high, 0);
        ((cl_int2 *)p->mapped[NODES])[root + n] =
            (cl_int2){{node->first + (node->count ? first_triangle : root), node->count}};
    }
}

typedef struct {
    const welded_wall *whole;
    int root, first_triangle;
} placed_wall;

typedef struct {
    placed_wall *at;
    int count, nodes, triangles;
} wall_list;

// Returns its root.
static int place_wall(wall_list *list, const welded_wall *whole) {
    for (int i = 0; i < list->count; i++) {
        if (list->at[i].whole == whole) {
            return list->at[i].root;
        }
    }
    int root = list->nodes;
    list->at[list->count++] = (placed_wall){whole, root, list->triangles};
    list->nodes += whole->surface->node_count;
    list->triangles += whole->surface->triangle_count;
    return root;
}

void upload_meshes(pipeline *p) {
    const int walls = p->now.count - p->now.finite;
    wall_list list = {.at = allocate((size_t)walls, sizeof(placed_wall))};
    buffer_resize(p, ROOTS, (size_t)walls * sizeof(cl_int2), 0);
    cl_int2 *roots = buffer_map(p, ROOTS, CL_MAP_WRITE);
    for (int i = 0; roots && i < walls; i++) {
        const shape *form = shape_numbered(p, p->now.finite + i);
        roots[i] = (cl_int2){{-1, 0}};
        if (form->kind == SHAPE_MESH) {
            const wall_member *member = mesh_of(form)->wall;
            assert(member);
            roots[i] = (cl_int2){{place_wall(&list, member->whole), member->number}};
        }
    }
    buffer_resize(p, TRIANGLES, rows_size(p, 3L * list.triangles), 0);
    buffer_resize(p, FACETS, 3 * (size_t)list.triangles * sizeof(cl_int4), 0);
    buffer_resize(p, BOXES, rows_size(p, 2L * list.nodes), 0);
    buffer_resize(p, NODES, (size_t)list.nodes * sizeof(cl_int2), 0);
    buffer_resize(p, TERMS, 0, 0); // it grows with the first contact
    buffer_resize(p, DEPARTURES, p->now.has_meshes ? rows_size(p, p->now.count + walls) : 0, 0);
    bool mapped = buffer_map(p, TRIANGLES, CL_MAP_WRITE) && buffer_map(p, FACETS, CL_MAP_WRITE) &&
                  buffer_map(p, BOXES, CL_MAP_WRITE) && buffer_map(p, NODES, CL_MAP_WRITE);
    for (int i = 0; mapped && i < list.count; i++) {
        put_wall(p, list.at[i].whole, list.at[i].root, list.at[i].first_triangle);
    }
    buffers_unmap(p);
    free(list.at);
}
