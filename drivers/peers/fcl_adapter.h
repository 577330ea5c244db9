// FCL's distance query between two triangle meshes, in double precision, for C.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { FCL_RSS, FCL_OBBRSS, FCL_KIOS } fcl_volume;

typedef struct fcl_model fcl_model;

// From three coordinates for each vertex, and three vertices for each triangle.
fcl_model *fcl_model_create(fcl_volume volume, const double *vertices, int vertex_count,
                            const int32_t *triangles, int triangle_count);
void fcl_model_destroy(fcl_model *model);

// In a's frame.
typedef struct {
    const fcl_model *a, *b;
    double rotation[9]; // by rows, from b's axes to a's
    double offset[3];   // the centre of b
    double cutoff;      // the search leaves out whatever is farther apart
} fcl_query;

// The distance and the two nearest points, or else the cutoff.
double fcl_distance(const fcl_query *query, double on_a[3], double on_b[3]);

#ifdef __cplusplus
}
#endif
