#include "drivers/export/stl.h"

#include "drivers/export/parts.h"
#include "kernels/shapes/mesh.h"
#include "support/files.h"

#include <stdlib.h>

typedef struct {
    const shape *form;
    const scene_body *body;
    vec3 centre;
    double half_side;
} surface;

// The corners are in the body's own frame.
static void print_facet(FILE *out, const scene_body *body, vec3 a, vec3 b, vec3 c) {
    vec3 span = quat_rotate(body->orientation, vec3_cross(vec3_sub(b, a), vec3_sub(c, a)));
    fputs("facet normal", out);
    write_vector(out, vec3_scale(1 / greater(vec3_length(span), 1e-300), span));
    fputs("\nouter loop\n", out);
    const vec3 corners[] = {a, b, c};
    for (int k = 0; k < 3; k++) {
        fputs("vertex", out);
        write_vector(out, vec3_add(body->position, quat_rotate(body->orientation, corners[k])));
        fputc('\n', out);
    }
    fputs("endloop\nendfacet\n", out);
}

static void print_surface(FILE *out, void *context) {
    const surface *wall = context;
    const scene_body *body = wall->body;
    fputs("solid wall\n", out);
    if (wall->form->kind == SHAPE_MESH) {
        const mesh *m = mesh_of(wall->form);
        for (int t = 0; t < m->triangle_count; t++) {
            print_facet(out, body, mesh_vertex(m, t, 0), mesh_vertex(m, t, 1),
                        mesh_vertex(m, t, 2));
        }
    } else {
        vec3 c =
            quat_rotate(quat_conjugate(body->orientation), vec3_sub(wall->centre, body->position));
        double h = wall->half_side;
        vec3 first = {c.x - h, c.y - h, 0};
        vec3 opposite = {c.x + h, c.y + h, 0};
        print_facet(out, body, first, (vec3){c.x + h, c.y - h, 0}, opposite);
        print_facet(out, body, first, opposite, (vec3){c.x - h, c.y + h, 0});
    }
    fputs("endsolid wall\n", out);
}

bool wall_write_stl(const scene *s, const scene_body *wall, int number, vec3 centre,
                    double half_side, const char *folder, failure *error) {
    char *path = formatted("%s/wall%d.stl", folder, number);
    surface job = {s->shapes[wall->shape], wall, centre, half_side};
    bool written = file_print(path, print_surface, &job, false, error);
    free(path);
    return written;
}
