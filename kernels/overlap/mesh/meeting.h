// What the overlap variants for meshes share. A variant decides which pairs of triangles are worth
// a look. Those yield parts, which are places where the surfaces come within the sum of their
// margins, and the parts are merged into contacts.
#pragma once

#include "kernels/overlap/overlap.h"
#include "kernels/shapes/mesh.h"

// The first of every variant's counts: pairs of bodies whose surfaces have met, margins and all.
enum { COUNT_CROSSINGS };

enum { NO_CORNER = 0 };

typedef struct {
    vec3 on_a, on_b;
    // From a to b. If the two points coincide, it is that of a face or two edges, either way round.
    vec3 normal;
    double depth;
    int32_t corner; // 1 + a vertex of a, -1 - a vertex of b, or NO_CORNER
    // For the merging.
    int32_t leader;
    double weight;
} mesh_part;

// Where two triangles cut each other. It runs counter-clockwise round the surface of a inside b.
typedef struct {
    int32_t of_a, of_b, side; // the side is crossing.c's
    vec3 from, to;
} mesh_cut;

// Two bodies in the frame of a. Each thread has one, which keeps its memory from pair to pair.
typedef struct {
    alignas(CACHE_LINE) const mesh *a;
    const mesh *b; // NULL for a plane
    quat turn;     // from b's axes to a's
    mat3 rotation; // the same
    vec3 offset;   // the centre of b
    bool b_fixed, b_is_smaller;
    double reach;     // the sum of the margins
    double size;      // the radius of the smaller
    double tolerance; // surfaces that are closer than this coincide

    mesh_part *parts;
    mesh_cut *cuts;
    contact *contacts;
    int part_count, cut_count;
    int part_capacity, cut_capacity, contact_capacity;
} mesh_meeting;

// Triangle of_a[i] against of_b[i]. Beyond `count`, any triangles of the two meshes will do.
typedef struct {
    int32_t of_a[MOST_LANES], of_b[MOST_LANES];
    int count; // at most WIDE_LANES
} triangle_batch;

// The state of a variant begins with this.
typedef struct {
    mesh_meeting *meetings;
    int threads;
} mesh_team;

// Finds the parts and cuts of the pair at a place in the list.
typedef void (*mesh_search)(void *state, mesh_meeting *m, int place, int64_t *counts);

// A zeroed state of so many bytes.
void *mesh_team_create(size_t size, int threads);
void mesh_team_destroy(void *state);

// The loop over the pairs. The search sees no plane, and no pair whose bounding spheres are apart.
void mesh_find_contacts(mesh_search search, void *state, const overlap_job *job,
                        const worker *self);

// Returns false if the bounding spheres are apart.
bool meeting_begin(mesh_meeting *m, const overlap_job *job, body_pair pair);

// Adds a part if the points are within reach. `across` is the normal for points that coincide.
void meeting_add_part(mesh_meeting *m, vec3 on_a, vec3 on_b, vec3 across, int32_t corner);

// distance.c: adds the parts and cuts of a batch, and gives the exact distance of each of its
// pairs.
void examine_triangles(mesh_meeting *m, const triangle_batch *batch, double distances[MOST_LANES]);

// plane.c: adds the parts of a mesh and a plane.
void examine_plane(mesh_meeting *m);

// crossing.c: adds the cut of two triangles, if they have one.
void meeting_add_cut(mesh_meeting *m, int of_a, int of_b);
// If the surfaces cross or coincide, one part replaces those that are there. Returns whether so.
bool meeting_resolve_crossing(mesh_meeting *m);

// merge.c: fills in m->contacts, in a's frame, and returns their number.
int meeting_merge(mesh_meeting *m);

// Parts whose normals are within 15 degrees of each other belong to one contact.
#define SAME_CONTACT_COSINE 0.9659258262890683
