// dembench's kernels, for your own program in C or C++. docs/library.md introduces them.
//
// Every name here begins with dembench_ or DEMBENCH_, and the library exports no other. Units are
// SI, vectors are in world axes, and quaternions are w, x, y, z.
//
// A function that fails returns false, NULL or -1, and says why in `error`, which may be NULL. If
// memory runs out, the library calls abort().
#ifndef DEMBENCH_H
#define DEMBENCH_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    char message[512];
} dembench_error;

// Such as "1.2.3".
const char *dembench_version(void);

// Shapes ------------------------------------------------------------------------------------------

// A shape never changes. Any number of bodies and threads may share it.
typedef struct dembench_shape dembench_shape;

dembench_shape *dembench_sphere(double radius, dembench_error *error);
dembench_shape *dembench_ellipsoid(const double semi_axes[3], dembench_error *error);

// Eight octants of ellipsoids, with the semi-axes along +x, +y, +z and along -x, -y, -z.
dembench_shape *dembench_polyellipsoid(const double plus[3], const double minus[3],
                                       dembench_error *error);

// A rigid body of 1 to 1,000 spheres, given as x, y, z, radius, x, y and so on. Where they overlap,
// its mass counts them once.
dembench_shape *dembench_clump(const double *spheres, int count, dembench_error *error);

// The convex hull of `count` points, given as x, y, z, x, y, z and so on.
dembench_shape *dembench_polyhedron(const double *points, int count, dembench_error *error);

// The same of points x, y in the plane z = 0. It stands for a slice one metre thick.
dembench_shape *dembench_polygon(const double *points, int count, dembench_error *error);

// A surface that need not be convex, with three places in `points` for each triangle. It touches
// whatever comes within its margin. To move, it must enclose a volume and have a margin.
dembench_shape *dembench_mesh(const double *points, int count, const int *triangles,
                              int triangle_count, double margin, dembench_error *error);

// A wall that is solid behind its normal.
dembench_shape *dembench_plane(const double normal[3], dembench_error *error);

// Free a shape only after the kernels that have been given it. NULL is allowed.
void dembench_shape_free(dembench_shape *given);

typedef struct {
    double volume;
    double centroid[3]; // in the frame that the shape was given in
    double radius;      // of the sphere about the centroid that holds it
    double moments[3];  // the principal moments of inertia, at unit density
    double axes[4];     // turns the principal axes into that frame
} dembench_properties;

dembench_properties dembench_shape_properties(const dembench_shape *given);

// Kernels -----------------------------------------------------------------------------------------

// The names are those of `dembench list` and of campaigns. NULL or 0 gives the default.
typedef struct {
    const char *shape; // of the moving bodies; the default is polyhedron
    const char *broadphase, *overlap, *summation, *integrator;
    const char *build;          // the default is the widest that this CPU runs
    int threads;                // 1 by default
    const char *const *options; // of the variants: "NAME=VALUE" for each, and then NULL
} dembench_settings;

// One variant of each family, with what they remember from call to call, and a copy of the bodies.
// Call it from one thread at a time: it starts its own.
typedef struct dembench_kernels dembench_kernels;

dembench_kernels *dembench_create(const dembench_settings *settings, dembench_error *error);
void dembench_destroy(dembench_kernels *kernels); // NULL is allowed

// The settings with their defaults filled in. They last as long as the kernels.
const dembench_settings *dembench_settings_of(const dembench_kernels *kernels);

// Bodies ------------------------------------------------------------------------------------------

// A point v of the shape, as it was given, lies at position + rotate(orientation, v - centroid).
typedef struct {
    const dembench_shape *shape;
    double position[3];
    double orientation[4]; // it need not be normalised
    // The integrator needs these of moving bodies. A contact law also reads a fixed body's motion.
    double velocity[3], spin[3], density;
} dembench_body;

// The first `moving` bodies move, and the others are fixed. Planes come last. All other bodies have
// the settings' shape, except for fixed meshes among spheres, clumps and both kinds of ellipsoid,
// and fixed polyhedra among spheres and clumps.
//
// With an integrator of your own, call this in every step. While `moving` and each body's shape
// stay the same, the pair list and the variants' memory are kept. The integrator starts anew.
bool dembench_set_bodies(dembench_kernels *kernels, const dembench_body *bodies, int count,
                         int moving, dembench_error *error);

// Moves one fixed body, without disturbing the integrator.
bool dembench_place_fixed(dembench_kernels *kernels, int body, const double position[3],
                          const double orientation[4], dembench_error *error);

// Writes the position, orientation, velocity and spin of each moving body.
void dembench_get_bodies(const dembench_kernels *kernels, dembench_body *bodies);

// Broadphase --------------------------------------------------------------------------------------

typedef struct {
    int a, b; // a < b
} dembench_pair;

// Lists the pairs of bodies that may be within `skin` of each other, unless no body has moved by
// more than half of that since they were last listed. Returns the length of the list.
int dembench_update_pairs(dembench_kernels *kernels, double skin, dembench_error *error);

// Takes the list from a broadphase of your own instead, in any order and either way round.
bool dembench_set_pairs(dembench_kernels *kernels, const dembench_pair *pairs, int count,
                        dembench_error *error);

typedef struct {
    double low[3], high[3];
} dembench_box;

// The broadphase alone, which needs no bodies. Returns the number of pairs of boxes that overlap or
// touch, and of which one is among the first `moving`. *pairs is in no order, and lasts until the
// next search.
int dembench_find_box_pairs(dembench_kernels *kernels, const dembench_box *boxes, int count,
                            int moving, const dembench_pair **pairs, dembench_error *error);

// Makes space periodic along each axis on which the box has a length; NULL makes it open. It
// forgets the bodies, so call it first. Bodies may lie outside the box, and you may wrap them at
// any time: the library never does so in what it gives back. A pair from dembench_set_pairs stands
// for the nearest image at the time of that call.
bool dembench_set_periodic(dembench_kernels *kernels, const dembench_box *periodic,
                           dembench_error *error);

// Overlap -----------------------------------------------------------------------------------------

typedef struct {
    int a, b;         // a < b, so a moves
    double amount;    // the volume of polyhedra's overlap, the area of polygons', or else a depth
    double arm[3];    // from the position of a to the point where the force acts
    double normal[3]; // a unit vector from a to b
    // With a volume, the area that the overlap shows along the normal, and with an area, that
    // length. With a depth, the reduced radius of curvature.
    double extent;
} dembench_contact;

// Returns the number of contacts among the listed pairs. *contacts is sorted by a and then b, and
// lasts until the next call. Only a pair with a mesh, or in a periodic box, can have more than one.
int dembench_find_contacts(dembench_kernels *kernels, const dembench_contact **contacts,
                           dembench_error *error);

typedef struct {
    double shift[3]; // b acts as if moved by this: a whole number of periods along each axis
    // How many times the normal force counts. It is 1, except for smooth grains on a mesh once a
    // law is set: a negative contact then takes back what its neighbours count twice at a crease.
    int weight;
} dembench_contact_detail;

// One for each of the contacts that were last found, and lasting as long.
const dembench_contact_detail *dembench_contact_details(const dembench_kernels *kernels);

// Summation ---------------------------------------------------------------------------------------

typedef struct {
    double force[3];
    double torque[3]; // about the body's position
} dembench_load;

// `forces` has x, y, z for each contact that was just found: the force on b, whose opposite acts on
// a. Writes the load on each moving body.
bool dembench_sum_loads(dembench_kernels *kernels, const double *forces, dembench_load *loads,
                        dembench_error *error);

// Contact laws ------------------------------------------------------------------------------------

// As in a scene file, but without defaults. The density is the body's.
typedef struct {
    double young; // INFINITY if rigid
    double poisson, friction;
    double restitution; // from 0.01 to 1
    double rolling_friction;
    double adhesion; // the work of adhesion, in J/m2
} dembench_material;

// Two materials meet with the lower of each of these, unless the table of pairs says otherwise. A
// negative number leaves that one to the rule.
typedef struct {
    int a, b; // indices of materials
    double friction, restitution, rolling_friction, adhesion;
} dembench_material_pair;

// The library copies what it needs of this.
typedef struct {
    const char *name;           // as in `dembench list`; NULL for the shape's usual law
    const char *const *options; // of the law: "NAME=VALUE" for each, and then NULL
    const dembench_material *materials;
    int material_count;        // from 1 to 1000
    const int *body_materials; // an index for each body; NULL gives them all the first
    const dembench_material_pair *pairs;
    int pair_count;
    double normal_spring, tangential_spring; // in N/m, for a law with linear springs; 0 by default
} dembench_law;

// Gives the present bodies a law, which lasts while `moving` and their shapes stay the same. It
// forgets the pair list and the contacts' history.
bool dembench_set_law(dembench_kernels *kernels, const dembench_law *law, dembench_error *error);

// Applies the law to the contacts that were just found, and carries their history on by `dt`, the
// time since the last call; that is 0 for the first. Writes the load on each moving body, without
// its weight. Unless it is NULL, `forces` gets x, y, z of the force on b for each contact.
bool dembench_apply_law(dembench_kernels *kernels, double dt, dembench_load *loads, double *forces,
                        dembench_error *error);

// Integrator --------------------------------------------------------------------------------------

// A step has two halves, and each takes the load on every moving body, its weight included.
// `begin` takes those of the last `end`, or at first those at the start, and moves the bodies.
// `end` takes the loads at the new positions. Another `dt` starts the integrator anew.
bool dembench_begin_step(dembench_kernels *kernels, const dembench_load *loads, double dt,
                         dembench_error *error);
bool dembench_end_step(dembench_kernels *kernels, const dembench_load *loads,
                       dembench_error *error);

// Whole steps -------------------------------------------------------------------------------------

// The library copies all of this but the shapes, which must outlive the simulation.
typedef struct {
    const dembench_body *bodies; // as for dembench_set_bodies
    int count, moving;
    // A fixed body spins about its pivot, which moves with the body's `velocity`. This has x, y, z
    // for each fixed body; NULL puts each pivot at the body's position.
    const double *pivots;
    dembench_law law;
    dembench_box periodic; // along each axis on which it has a length
    double gravity[3];
    double dt;         // 0 chooses it from the stiffness, as for a scene file
    bool keeps_energy; // sums the elastic and the dissipated energy, which slows the step a little
} dembench_scene;

// The simulation that the drivers time. Call it from one thread at a time: it starts its own.
typedef struct dembench_simulation dembench_simulation;

// The settings' options may also be those of the step, such as "skin=0.001".
dembench_simulation *dembench_simulation_create(const dembench_settings *settings,
                                                const dembench_scene *given, dembench_error *error);
void dembench_simulation_destroy(dembench_simulation *running); // NULL is allowed

// The bodies do not depend on how the steps are divided among calls. Once a step has failed, every
// later call fails too, and the bodies and the state mean nothing.
bool dembench_advance(dembench_simulation *running, long steps, dembench_error *error);

// Writes the position, orientation, velocity and spin of all bodies, the fixed ones too, in the
// scene's order. Positions are wrapped into a periodic box.
void dembench_simulation_bodies(const dembench_simulation *running, dembench_body *bodies);

typedef struct {
    long steps;
    double dt, time;
    double kinetic;
    double potential;           // of gravity along the open axes, from the origin
    double elastic, dissipated; // the latter since the start; both NaN without `keeps_energy`
} dembench_state;

dembench_state dembench_simulation_state(const dembench_simulation *running);

#ifdef __cplusplus
}
#endif

#endif
