#include "tests/kernels/qhull_oracle.h"

#include "tests/kernels/contestants.h"

#include <libqhull_r/libqhull_r.h>
#include <stdlib.h>

// Inside is normal . x + offset <= 0, laid out as Qhull reads it.
typedef struct {
    vec3 normal;
    double offset;
} half_space;

typedef struct {
    half_space *items;
    int count, capacity;
} half_spaces;

static vec3 vec3_at(const double *from) {
    return (vec3){from[0], from[1], from[2]};
}

static void qhull_begin(qhT *qh, const char *options, int columns, const void *rows, int count) {
    char command[64];
    snprintf(command, sizeof command, "qhull Pp %s", options);
    qh_zero(qh, stderr);
    assert_int_equal(qh_new_qhull(qh, columns, count, (coordT *)rows, False, command, NULL, stderr),
                     0);
}

static void qhull_end(qhT *qh) {
    int blocks;
    int bytes;
    qh_freeqhull(qh, !qh_ALL);
    qh_memfreeshort(qh, &blocks, &bytes);
}

// Relative to `origin`.
static void add_half_spaces(half_spaces *list, const convex_body *body, vec3 origin) {
    if (body->count == 1) {
        RESERVE(list->items, list->capacity, list->count + 1);
        list->items[list->count++] =
            (half_space){body->normal, vec3_dot(body->normal, vec3_sub(origin, body->points[0]))};
        return;
    }
    qhT qh;
    qhull_begin(&qh, "", 3, body->points, body->count);
    for (const facetT *facet = qh.facet_list; facet->next; facet = facet->next) {
        vec3 normal = vec3_at(facet->normal);
        RESERVE(list->items, list->capacity, list->count + 1);
        list->items[list->count++] = (half_space){normal, facet->offset + vec3_dot(normal, origin)};
    }
    qhull_end(&qh);
}

static double height_above(const half_spaces *list, range part, vec3 point) {
    double height = -INFINITY;
    for (int k = part.begin; k < part.end; k++) {
        height = greater(height, vec3_dot(list->items[k].normal, point) + list->items[k].offset);
    }
    return height;
}

bool oracle_apart(const convex_body *a, const convex_body *b) {
    vec3 *differences = allocate((size_t)a->count * (size_t)b->count, sizeof(vec3));
    double lowest = INFINITY;
    for (int k = 0; k < a->count * b->count; k++) {
        differences[k] = vec3_sub(a->points[k / b->count], b->points[k % b->count]);
        lowest = lesser(lowest, vec3_dot(b->normal, differences[k]));
    }
    if (b->count > 1) {
        const vec3 origin = {0, 0, 0};
        half_spaces list = {0};
        add_half_spaces(&list, &(convex_body){differences, a->count * b->count, origin}, origin);
        lowest = height_above(&list, (range){0, list.count}, origin);
        free(list.items);
    }
    free(differences);
    return lowest > 0;
}

// Each facet of the dual hull is a corner of the intersection.
static vec3 *corners_of(const half_spaces *list, int *count) {
    qhT qh;
    qhull_begin(&qh, "H0,0,0", 4, list->items, list->count);
    vec3 *corners = allocate((size_t)qh.num_facets, sizeof(vec3));
    *count = 0;
    for (const facetT *facet = qh.facet_list; facet->next; facet = facet->next) {
        corners[(*count)++] = vec3_scale(-1 / facet->offset, vec3_at(facet->normal));
    }
    qhull_end(&qh);
    return corners;
}

oracle_overlap oracle_intersect(const convex_body *a, const convex_body *b, vec3 inside) {
    half_spaces list = {0};
    add_half_spaces(&list, a, inside);
    range of_a = {0, list.count};
    add_half_spaces(&list, b, inside);
    range of_b = {of_a.end, list.count};
    assert_true(height_above(&list, (range){0, list.count}, (vec3){0, 0, 0}) < 0);
    int count = 0;
    vec3 *corners = corners_of(&list, &count);

    qhT qh;
    qhull_begin(&qh, "Qt", 3, corners, count);
    oracle_overlap sum = {0};
    for (const facetT *facet = qh.facet_list; facet->next; facet = facet->next) {
        vec3 p[3];
        for (int k = 0; k < 3; k++) {
            p[k] = vec3_at(SETelemt_(facet->vertices, k, vertexT)->point);
        }
        vec3 centre = vec3_scale(1.0 / 3, vec3_add(p[0], vec3_add(p[1], p[2])));
        vec3 area = vec3_scale(0.5, vec3_cross(vec3_sub(p[1], p[0]), vec3_sub(p[2], p[0])));
        area = facet->toporient ? vec3_negate(area) : area;
        double volume = vec3_dot(area, centre) / 3;
        bool on_a = height_above(&list, of_a, centre) > height_above(&list, of_b, centre);
        sum.volume += volume;
        sum.centroid = vec3_add_scaled(sum.centroid, 0.75 * volume, centre);
        sum.area = vec3_add_scaled(sum.area, on_a ? 0.5 : -0.5, area);
    }
    qhull_end(&qh);
    free(corners);
    free(list.items);
    sum.centroid = vec3_add_scaled(inside, 1 / sum.volume, sum.centroid);
    return sum;
}

static double volume_when_turned(const convex_body *a, const convex_body *b, vec3 point, vec3 by) {
    quat turn = quat_from_turn(by);
    vec3 *points = allocate((size_t)b->count, sizeof(vec3));
    for (int k = 0; k < b->count; k++) {
        points[k] = vec3_add(point, quat_rotate(turn, vec3_sub(b->points[k], point)));
    }
    convex_body turned = {points, b->count, quat_rotate(turn, b->normal)};
    double volume = oracle_intersect(a, &turned, point).volume;
    free(points);
    return volume;
}

vec3 oracle_moment(const convex_body *a, const convex_body *b, vec3 point) {
    const double angle = 2e-6;
    double rates[3];
    for (int k = 0; k < 3; k++) {
        vec3 by = vec3_scale(angle, (vec3){k == 0, k == 1, k == 2});
        rates[k] = (volume_when_turned(a, b, point, vec3_negate(by)) -
                    volume_when_turned(a, b, point, by)) /
                   (2 * angle);
    }
    return vec3_at(rates);
}
