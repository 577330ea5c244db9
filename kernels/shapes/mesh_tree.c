// The bounding hierarchy of a mesh: boxes along the body's axes, split at the median.
#include "kernels/core/memory.h"
#include "kernels/shapes/mesh_steps.h"

#include <stdlib.h>

typedef struct {
    double key;
    vec3 low, high;
    int32_t given; // breaks ties, so that the tree does not depend on the C library
    mesh_triangle triangle;
} boxed_triangle;

static int compare_keys(const void *first, const void *second) {
    const boxed_triangle *p = first;
    const boxed_triangle *q = second;
    return p->key != q->key ? (p->key > q->key) - (p->key < q->key) : p->given - q->given;
}

// Along the axis that the middles spread over most.
static void sort_for_split(boxed_triangle *items, int count) {
    vec3 low = vec3_add(items->low, items->high);
    vec3 high = low;
    for (int i = 1; i < count; i++) {
        low = vec3_lesser(low, vec3_add(items[i].low, items[i].high));
        high = vec3_greater(high, vec3_add(items[i].low, items[i].high));
    }
    vec3 spread = vec3_sub(high, low);
    int axis = spread.x >= greater(spread.y, spread.z) ? 0 : spread.y >= spread.z ? 1 : 2;
    for (int i = 0; i < count; i++) {
        items[i].key = vec3_component(vec3_add(items[i].low, items[i].high), axis);
    }
    qsort(items, (size_t)count, sizeof *items, compare_keys);
}

void mesh_build_tree(mesh *m, int32_t *given) {
    boxed_triangle *items = allocate((size_t)m->triangle_count, sizeof *items);
    for (int t = 0; t < m->triangle_count; t++) {
        vec3 a = mesh_vertex(m, t, 0);
        vec3 b = mesh_vertex(m, t, 1);
        vec3 c = mesh_vertex(m, t, 2);
        items[t] = (boxed_triangle){0, vec3_lesser(a, vec3_lesser(b, c)),
                                    vec3_greater(a, vec3_greater(b, c)), t, m->triangles[t]};
    }
    m->nodes[0] = (mesh_node){.count = m->triangle_count};
    m->node_count = 1;
    for (mesh_node *node = m->nodes; node < m->nodes + m->node_count; node++) {
        boxed_triangle *own = items + node->first;
        node->low = own->low;
        node->high = own->high;
        for (int i = 1; i < node->count; i++) {
            node->low = vec3_lesser(node->low, own[i].low);
            node->high = vec3_greater(node->high, own[i].high);
        }
        if (node->count > MESH_LEAF_SIZE) {
            sort_for_split(own, node->count);
            int half = node->count / 2;
            mesh_node *children = m->nodes + m->node_count;
            children[0] = (mesh_node){.first = node->first, .count = half};
            children[1] = (mesh_node){.first = node->first + half, .count = node->count - half};
            node->first = m->node_count;
            node->count = 0;
            m->node_count += 2;
        }
    }
    for (int t = 0; t < m->triangle_count; t++) {
        m->triangles[t] = items[t].triangle;
        if (given) {
            given[t] = items[t].given;
        }
    }
    free(items);
}
