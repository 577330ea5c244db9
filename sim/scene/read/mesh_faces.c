#include "sim/scene/read/mesh_faces.h"

#include "kernels/core/memory.h"
#include "sim/scene/read/ears.h"

#include <float.h>
#include <stdlib.h>

void mesh_faces_add_point(mesh_faces *f, vec3 exact, vec3 single) {
    RESERVE(f->points, f->point_capacity, f->point_count + 1);
    f->points[f->point_count++] = (file_point){exact, single};
}

void mesh_faces_add_corner(mesh_faces *f, int32_t point) {
    RESERVE(f->corners, f->corner_capacity, f->corner_count + 1);
    f->corners[f->corner_count++] = point;
}

static int first_corner(const mesh_faces *f, int face) {
    return face > 0 ? f->ends[face - 1] : 0;
}

void mesh_faces_end_face(mesh_faces *f) {
    int first = first_corner(f, f->face_count);
    if (f->corner_count - first < 3) {
        f->corner_count = first;
        return;
    }
    RESERVE(f->ends, f->face_capacity, f->face_count + 1);
    f->ends[f->face_count++] = f->corner_count;
}

void mesh_faces_unshare_points(mesh_faces *f) {
    file_point *own = allocate((size_t)f->corner_count, sizeof *own);
    for (int k = 0; k < f->corner_count; k++) {
        own[k] = f->points[f->corners[k]];
        f->corners[k] = k;
    }
    free(f->points);
    f->points = own;
    f->point_count = f->point_capacity = f->corner_count;
}

void mesh_faces_free(mesh_faces *f) {
    free(f->points);
    free(f->corners);
    free(f->ends);
}

// The whole part, 15 decimals and the power of ten are each rounded by themselves.
double single_of_decimal(long double mantissa, int exponent) {
    long double whole = truncl(mantissa);
    double decimals = (double)truncl((mantissa - whole) * 1e15L * (1 + 4 * LDBL_EPSILON)) * 1e-15;
    float sum = copysignf((float)whole + (float)decimals, (float)whole);
    return (double)(sum * powf(10, (float)exponent));
}

// As if it were spelled with 17 digits, and with an exponent where %g has one.
double single_of_number(double number) {
    if (number == 0 || (fabs(number) >= 1e-4 && fabs(number) < 1e17)) {
        return single_of_decimal((long double)number, 0);
    }
    int exponent = (int)floorl(log10l(fabsl((long double)number) * (1 + 5e-18L)));
    return single_of_decimal((long double)number * powl(10, -exponent), exponent);
}

// One coordinate of a point, measured from the middle of points that reach so far from it.
static double single_about_middle(const mesh_faces *f, double offset, double reach) {
    if (f->more == BINARY_DOUBLES) {
        return (double)(float)offset;
    }
    int exponent = (int)floor(log10(reach)) - 8;
    double digits = rint(pow(10, -exponent) * offset);
    return f->more == DECIMAL_DOUBLES ? (double)(float)(digits * pow(10, exponent))
                                      : single_of_decimal((long double)digits, exponent);
}

static void cut_faces(const mesh_faces *f, triangle_soup *soup) {
    soup->triangles = allocate((size_t)f->corner_count, sizeof *soup->triangles);
    for (int face = 0; face < f->face_count; face++) {
        int first = first_corner(f, face);
        int count = f->ends[face] - first;
        cut_ears(soup->points, f->corners + first, count, soup->triangles + soup->triangle_count);
        soup->triangle_count += count - 2;
    }
}

// How far the points lie from the middle of their box, along any axis.
static double reach_of(const triangle_soup *soup, vec3 *middle) {
    vec3 low = {INFINITY, INFINITY, INFINITY};
    vec3 high = vec3_negate(low);
    for (int i = 0; i < soup->point_count; i++) {
        low = vec3_lesser(low, soup->points[i]);
        high = vec3_greater(high, soup->points[i]);
    }
    *middle = vec3_scale(0.5, vec3_add(low, high));
    return vec3_largest(vec3_sub(high, low)) / 2;
}

// A scan in survey coordinates would lose most of its digits, so it is rounded about its middle.
static void round_about_middle(const mesh_faces *f, triangle_soup *soup, vec3 middle,
                               double reach) {
    for (int i = 0; i < f->point_count; i++) {
        vec3 offset = vec3_sub(f->points[i].exact, middle);
        soup->points[i] =
            (vec3){single_about_middle(f, offset.x, reach), single_about_middle(f, offset.y, reach),
                   single_about_middle(f, offset.z, reach)};
    }
    soup->rounding = FLT_EPSILON * reach_of(soup, &(vec3){0, 0, 0});
    cut_faces(f, soup);
    for (int i = 0; i < f->point_count; i++) {
        soup->points[i] = vec3_add(soup->points[i], middle);
    }
}

triangle_soup mesh_faces_to_soup(const mesh_faces *f) {
    triangle_soup soup = {.points = allocate((size_t)f->point_count, sizeof *soup.points),
                          .point_count = f->point_count};
    for (int i = 0; i < f->point_count; i++) {
        soup.points[i] = f->points[i].single;
    }
    vec3 middle;
    double reach = reach_of(&soup, &middle);
    soup.rounding = FLT_EPSILON * (vec3_largest(middle) + reach);
    if (f->more != NO_MORE_DIGITS && isfinite(reach) && vec3_largest(middle) > 16 * reach) {
        round_about_middle(f, &soup, middle, reach + soup.rounding);
    } else {
        cut_faces(f, &soup);
    }
    return soup;
}
