#include "drivers/verify/excerpt.h"

#include "drivers/verify/verify.h"
#include "kernels/shapes/clump.h"
#include "kernels/shapes/ellipsoid.h"
#include "kernels/shapes/mesh.h"
#include "kernels/shapes/polygon.h"
#include "sim/pairs/planes.h"
#include "support/files.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    FILE *stream;
    bool flat;
} writer;

static void put_point(const writer *w, vec3 v) {
    fprintf(w->stream, "[%.17g, %.17g", v.x, v.y);
    if (!w->flat) {
        fprintf(w->stream, ", %.17g", v.z);
    }
    fputc(']', w->stream);
}

static void put_vector(const writer *w, const char *key, vec3 v) {
    fprintf(w->stream, "%s: ", key);
    put_point(w, v);
    fputc('\n', w->stream);
}

static void put_vertex(const writer *w, int index, vec3 v) {
    fputs(index == 0 ? "    vertices:\n      - " : "      - ", w->stream);
    put_point(w, v);
    fputc('\n', w->stream);
}

static void put_mesh(const writer *w, const mesh *m) {
    for (int v = 0; v < m->vertex_count; v++) {
        put_vertex(w, v, m->vertices[v]);
    }
    fprintf(w->stream, "    margin: %.17g\n    triangles:\n", m->margin);
    for (int t = 0; t < m->triangle_count; t++) {
        const int32_t *corner = m->triangles[t].vertex;
        fprintf(w->stream, "      - [%d, %d, %d]\n", corner[0], corner[1], corner[2]);
    }
}

// Semi-axes belong to the frame that the shape was given in, so the pose is taken back to that.
static void put_ellipsoid(const writer *w, const shape *form, pose *p) {
    const ellipsoid *e = ellipsoid_of(form);
    if (form->kind == SHAPE_ELLIPSOID) {
        put_vector(w, "    semi_axes", e->plus);
    } else {
        fprintf(w->stream, "    semi_axes: [%.17g, %.17g, %.17g, %.17g, %.17g, %.17g]\n", e->plus.x,
                e->minus.x, e->plus.y, e->minus.y, e->plus.z, e->minus.z);
    }
    p->orientation = quat_multiply(p->orientation, quat_conjugate(form->axes));
    p->position = vec3_sub(p->position, quat_rotate(p->orientation, form->centroid));
}

static void put_clump(const writer *w, const clump *c) {
    fputs("    spheres:\n", w->stream);
    for (const clump_sphere *s = c->spheres; s < c->spheres + c->count; s++) {
        fprintf(w->stream, "      - [%.17g, %.17g, %.17g, %.17g]\n", s->centre.x, s->centre.y,
                s->centre.z, s->radius);
    }
}

// It may change the pose to suit the frame that it has written the shape in.
static void put_shape(const writer *w, const shape *form, pose *p) {
    switch (form->kind) {
    case SHAPE_POLYHEDRON:
        for (int v = 0; v < form->hull->vertex_count; v++) {
            put_vertex(w, v, hull_vertex(form->hull, v));
        }
        break;
    case SHAPE_POLYGON:
        for (int v = 0; v < polygon_of(form)->count; v++) {
            put_vertex(w, v, vec3_of(polygon_corner(polygon_of(form), v)));
        }
        break;
    case SHAPE_PLANE:
        put_vector(w, "    normal", plane_of(p).normal);
        p->orientation = QUAT_IDENTITY;
        break;
    case SHAPE_SPHERE:
        fprintf(w->stream, "    radius: %.17g\n", form->radius);
        break;
    case SHAPE_ELLIPSOID:
    case SHAPE_POLYELLIPSOID:
        put_ellipsoid(w, form, p);
        break;
    case SHAPE_MESH:
        put_mesh(w, mesh_of(form));
        break;
    case SHAPE_CLUMP:
        put_clump(w, clump_of(form));
        break;
    case SHAPE_KINDS:
        break;
    }
}

static void put_turning(const writer *w, quat q, vec3 spin) {
    if (w->flat) {
        fprintf(w->stream, "    angle: %.17g\n    spin: %.17g\n", 2 * atan2(q.z, q.w), spin.z);
    } else {
        fprintf(w->stream, "    orientation: [%.17g, %.17g, %.17g, %.17g]\n", q.w, q.x, q.y, q.z);
        put_vector(w, "    spin", spin);
    }
}

// Each material of the scene has a name in the excerpt, so that the table of pairs can be given.
static void put_material(const writer *w, const scene *s, int index) {
    const material *m = &s->materials[index];
    char *young = isinf(m->young) ? formatted("rigid") : formatted("%.17g", m->young);
    fprintf(w->stream,
            "  m%d: {density: %.17g, young: %s, poisson: %.17g, friction: %.17g, "
            "restitution: %.17g, rolling_friction: %.17g, adhesion: %.17g}\n",
            index, m->density, young, m->poisson, m->friction, m->restitution, m->rolling_friction,
            m->adhesion);
    free(young);
}

static void put_rule(const writer *w, const scene *s, int a, int b) {
    const material_rule *rule =
        &s->rules[s->materials[a].name * (s->name_count + 1) + s->materials[b].name];
    const char *const keys[] = {"friction", "restitution", "rolling_friction", "adhesion"};
    const double values[] = {rule->friction, rule->restitution, rule->rolling_friction,
                             rule->adhesion};
    fprintf(w->stream, "  - {between: [m%d, m%d]", a, b);
    for (int k = 0; k < 4; k++) {
        if (values[k] >= 0) {
            fprintf(w->stream, ", %s: %.17g", keys[k], values[k]);
        }
    }
    fputs("}\n", w->stream);
}

static void put_physics(const writer *w, const scene *s, const int *used, int count) {
    fprintf(w->stream, "law: {name: %s", s->law->info.name);
    for (int k = 0; k < law_parameter_count(s->law); k++) {
        const parameter *p = &s->law->info.parameters[k];
        if (p->choices) {
            fprintf(w->stream, ", %s: %s", p->name, p->choices[(int)s->law_parameters[k]]);
        } else {
            fprintf(w->stream, ", %s: %.17g", p->name, s->law_parameters[k]);
        }
    }
    fputs("}\n", w->stream);
    if (s->normal_spring > 0) {
        fprintf(w->stream, "linear_spring: {normal: %.17g, tangential: %.17g}\n", s->normal_spring,
                s->tangential_spring);
    }
    fputs("materials:\n", w->stream);
    for (int i = 0; i < count; i++) {
        put_material(w, s, used[i]);
    }
    fputs(s->rules ? "pairs:\n" : "", w->stream);
    for (int i = 0; s->rules && i < count; i++) {
        for (int j = i; j < count; j++) {
            put_rule(w, s, used[i], used[j]);
        }
    }
}

static void put_body(const writer *w, const simulation *sim, int index, vec3 near) {
    const scene *s = simulation_scene(sim);
    const body_set *bodies = &simulation_bodies(sim)->set;
    int id = simulation_bodies(sim)->ids[index];
    const scene_body *given = &s->bodies[id];
    pose p = bodies->poses[index];
    vec3 shift = vec3_sub(image_nearest_to(s, p.position, near), p.position);
    p.position = vec3_add(p.position, shift);
    fprintf(w->stream, "  - shape: %s # was body %d\n",
            shape_kind_name(bodies->shapes[index]->kind), id);
    put_shape(w, bodies->shapes[index], &p);
    put_vector(w, "    position", p.position);
    put_turning(w, p.orientation, given->fixed ? given->spin : bodies->motions[index].spin);
    put_vector(w, "    velocity", given->fixed ? given->velocity : bodies->motions[index].velocity);
    fprintf(w->stream, "    material: m%d\n", given->material);
    if (given->fixed) {
        double elapsed = (double)simulation_step(sim) * s->dt;
        vec3 pivot = vec3_add_scaled(given->pivot, elapsed, given->velocity);
        fputs("    fixed: true\n", w->stream);
        put_vector(w, "    pivot", vec3_add(pivot, shift));
    }
}

typedef struct {
    double gap;
    int index;
} neighbour;

static int compare_gaps(const void *first, const void *second) {
    const neighbour *a = first;
    const neighbour *b = second;
    return a->gap != b->gap ? (a->gap > b->gap) - (a->gap < b->gap) : a->index - b->index;
}

// From a point to a plane, or to another body's bounding sphere.
static double gap_to(const simulation *sim, int index, vec3 point) {
    const pose *p = &simulation_bodies(sim)->set.poses[index];
    vec3 way = vec3_sub(point, image_nearest_to(simulation_scene(sim), p->position, point));
    return index >= simulation_bodies(sim)->finite ? vec3_dot(plane_of(p).normal, way)
                                                   : vec3_length(way) - p->radius;
}

// All bodies: the given ones first, and then the others from the nearest on.
static neighbour *by_nearness(const simulation *sim, const int32_t *ids, int count, vec3 *centre) {
    const body_set *bodies = &simulation_bodies(sim)->set;
    int32_t *indices = simulation_places(sim);
    // A wall's centre may be far from where it is touched.
    int moving = indices[ids[0]] < bodies->moving ? indices[ids[0]] : indices[ids[count - 1]];
    *centre = bodies->poses[moving].position;
    neighbour *all = allocate((size_t)bodies->count, sizeof *all);
    for (int i = 0; i < bodies->count; i++) {
        all[i] = (neighbour){gap_to(sim, i, *centre), i};
    }
    for (int k = 0; k < count; k++) {
        all[indices[ids[k]]].gap = -INFINITY;
    }
    qsort(all, (size_t)bodies->count, sizeof *all, compare_gaps);
    free(indices);
    return all;
}

char *scene_excerpt(const simulation *sim, const int32_t *ids, int count, int neighbours) {
    const scene *s = simulation_scene(sim);
    char *text = NULL;
    size_t size = 0;
    writer w = {allocated(open_memstream(&text, &size)), s->kind == SHAPE_POLYGON};
    fprintf(w.stream, "dt: %.17g\n", s->dt);
    put_vector(&w, "gravity", simulation_gravity(sim, simulation_step(sim)));
    vec3 centre;
    neighbour *all = by_nearness(sim, ids, count, &centre);
    const body_set *bodies = &simulation_bodies(sim)->set;
    int taken = count + neighbours < bodies->count ? count + neighbours : bodies->count;
    int *used = allocate((size_t)taken + 1, sizeof *used);
    int used_count = 0;
    for (int i = 0; i < taken; i++) {
        int k = 0;
        for (used[used_count] = bodies->materials[all[i].index]; used[k] != used[used_count];) {
            k++;
        }
        used_count += k == used_count;
    }
    put_physics(&w, s, used, used_count);
    free(used);
    fputs("bodies:\n", w.stream);
    for (int i = 0; i < taken; i++) {
        put_body(&w, sim, all[i].index, centre);
    }
    free(all);
    fclose(w.stream);
    return allocated(text);
}
