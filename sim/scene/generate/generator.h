// The `generate` section. A layout builds a container and says where grains may lie; the grains
// and their placement are the same for every layout.
#pragma once

#include "kernels/core/random.h"
#include "sim/scene/builder.h"

typedef struct {
    builder *builder;
    const node *section;
    shape_kind kind;
    uint64_t seed;
    int count;      // of the grains to make
    int file_count; // of the grains that the file's dimensions are meant for
    bool keep_size; // the container's dimensions hold as they are given

    // Grain i is shape i % shape_count from first_shape on, enlarged by its grain_size. It lies
    // within the ellipsoid size * radius * stretch about the origin of the frame it was given in.
    int first_shape, shape_count;
    double size_ratio, size_exponent, mean_size;
    double radius;
    vec3 stretch;  // its product is 1, and x equals z
    double volume; // of all grains

    int first, end; // the grains to add: all, or the share of one process
} generator;

// Lengthens y by `aspect` against x and z, and keeps the volume.
static inline vec3 stretch_of(double aspect) {
    double thinning = 1 / cbrt(aspect);
    return (vec3){thinning, thinning * aspect, thinning};
}

// Layouts put polygons in the plane y = 0, with z up as for solids. Adding a body turns that into
// the scene's own plane.
static inline bool is_flat(const generator *g) {
    return g->kind == SHAPE_POLYGON;
}

static inline vec3 in_scene(const generator *g, vec3 v) {
    return is_flat(g) ? section_of(v) : v;
}

static inline vec3 spin_in_scene(const generator *g, vec3 spin) {
    return is_flat(g) ? (vec3){0, 0, -spin.y} : spin;
}

// The volume of a cube, or among polygons the area of a square; and the reverse.
static inline double volume_of_side(const generator *g, double side) {
    return is_flat(g) ? side * side : side * side * side;
}

static inline double side_of_volume(const generator *g, double volume) {
    return is_flat(g) ? sqrt(volume) : cbrt(volume);
}

// Each purpose of each grain has its own stream, so no grain depends on the ones before it.
typedef enum { STREAM_SHAPE, STREAM_SITE, STREAM_POSE, STREAM_MOTION } stream;
random_source generator_random(const generator *g, stream purpose, int grain);

// grains.c: fills in the generator from first_shape on.
bool make_grains(generator *g);
// Over that of the mean grain. It never rises with the grain's number.
double grain_size(const generator *g, int grain);
// The size of the grains, for every kind of shape.
bool read_semi_axes(const generator *g, vec3 *semi_axes);
// Refuses the keys and options in a NULL-terminated list, which this kind of grain has no use for.
bool refuse_grain_options(const generator *g, const char *const *names);
// One of `corners` unit vectors that are spread evenly.
vec3 corner_direction(int corner, int corners);
// At a random orientation that keeps it within its ellipsoid, or else as its shape was given.
scene_body *add_grain(generator *g, int grain, vec3 centre, bool turned);
// The largest distance of any grain's surface from its centre.
double largest_grain_radius(const generator *g);

// polyhedron_grains.c
bool make_polyhedron_grains(generator *g);
// Takes the grains' shapes from the `file` of the section, which may be a list.
bool read_grain_files(generator *g, const node *files,
                      shape *(*read)(builder *d, const node *file, double scale));

// mesh_grains.c
bool make_mesh_grains(generator *g);
// The unit sphere, as an even number of triangles. Release it with soup_free.
triangle_soup tile_sphere(int triangles);

// Where grains may lie: a box, or the part of it that `holds` accepts.
typedef struct grain_space {
    vec3 low, high;
    bool periodic[3];
    bool centred;   // a row of the lattice passes through the middle, instead of along the bottom
    bool scattered; // grains are spread all over, instead of filling it from the bottom
    vec3 shift;     // of the lattice along bounded x and z, in pitches
    // Whether an ellipsoid with these semi-axes fits. May be NULL.
    bool (*holds)(const struct grain_space *r, vec3 centre, vec3 reach);
} grain_space;

// placement.c: centres at which no grains touch, from grain `first` on, which the caller frees;
// NULL if they do not fit.
vec3 *try_placing_grains(const generator *g, const grain_space *r);
// Enlarges the region about the origin until they do.
vec3 *place_grains(const generator *g, grain_space *r);

typedef struct {
    const char *name;
    const char *keys[7];                      // its own, in the `generate` section
    void (*divide)(generator *g, long asked); // sets the count and the tiles; NULL for one tile
    bool (*build)(generator *g);
} layout;

extern const layout drum_layout, heap_layout, gas_layout, packing_layout, beam_layout, tower_layout;

// size.c: puts the size to the request's `admit`. The grains are divided into so many parts.
bool admit_generated(const generator *g, const layout *chosen, int parts);

// Adds a fixed body of the scene's material, which then owns the shape.
scene_body *add_wall(generator *g, shape *form, vec3 position);
scene_body *add_plane(generator *g, vec3 normal, vec3 position);
// Adds the fixed hull of eight corners, or refuses if it is flat.
scene_body *add_block(generator *g, const vec3 corners[8]);
// Says that the container is not as it was asked for: as a warning, or with `keep_size` as a
// refusal, and then it returns false. Each size is a phrase such as "a depth of 14", and is freed.
bool note_resized(const generator *g, const char *container, char *asked, char *needed);
// Adds the grains at the centres that place_grains gave, and frees those.
void add_grains(generator *g, vec3 *centres);
