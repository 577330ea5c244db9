// The triangles and the hierarchies of the meshes, one after another. Bodies share their shape's.

#include "sim/opencl/private.h"

#include "kernels/shapes/mesh.h"

#include <assert.h>
#include <stdlib.h>

static_assert((int)TREE_DEPTH == (int)MESH_TREE_DEPTH, "the kernels' stack must hold any path");

static void put_mesh(const pipeline *p, const mesh *m, int root, int first_triangle) {
    for (int t = 0; t < m->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            put_row(p, p->mapped[TRIANGLES], 3L * (first_triangle + t) + k, mesh_vertex(m, t, k),
                    0);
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

void upload_meshes(pipeline *p) {
    const scene *s = p->scene;
    int *roots = allocate((size_t)s->shape_count, sizeof *roots);
    int nodes = 0;
    int triangles = 0;
    for (int i = 0; i < s->shape_count; i++) {
        roots[i] = s->shapes[i]->kind == SHAPE_MESH ? nodes : -1;
        if (roots[i] >= 0) {
            nodes += mesh_of(s->shapes[i])->node_count;
            triangles += mesh_of(s->shapes[i])->triangle_count;
        }
    }
    buffer_resize(p, TRIANGLES, rows_size(p, 3L * triangles), 0);
    buffer_resize(p, BOXES, rows_size(p, 2L * nodes), 0);
    buffer_resize(p, NODES, (size_t)nodes * sizeof(cl_int2), 0);
    buffer_resize(p, ROOTS, (size_t)(p->now.count - p->now.finite) * sizeof(cl_int), 0);
    buffer_map(p, TRIANGLES, CL_MAP_WRITE);
    buffer_map(p, BOXES, CL_MAP_WRITE);
    buffer_map(p, NODES, CL_MAP_WRITE);
    cl_int *of_walls = buffer_map(p, ROOTS, CL_MAP_WRITE);
    for (int i = 0, first = 0; of_walls && i < s->shape_count; i++) {
        if (roots[i] >= 0) {
            put_mesh(p, mesh_of(s->shapes[i]), roots[i], first);
            first += mesh_of(s->shapes[i])->triangle_count;
        }
    }
    for (int wall = p->now.finite; of_walls && wall < p->now.count; wall++) {
        of_walls[wall - p->now.finite] = roots[body_numbered(p, wall)->shape];
    }
    buffers_unmap(p);
    free(roots);
}
