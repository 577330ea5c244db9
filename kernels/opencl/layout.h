// What the host and the kernels must agree on. Both compile this file, so it holds no real number:
// those are floats or doubles on the device, and travel in rows of four.
#ifndef DEMBENCH_OPENCL_LAYOUT_H
#define DEMBENCH_OPENCL_LAYOUT_H

// A body's `number` counts the moving bodies, then the fixed spheres, then the walls, and never
// changes. Its `place` is where the last sort put it. Walls are not sorted.
typedef struct {
    int moving, finite, count;
    int levels, cells; // of the grid
    int padded;        // sort keys, a power of two
    int linear;        // springs in place of Hertz and Mindlin's law
    int listed;        // neighbours come from a list, not from the cells
    int names;         // rows and columns of the table of pairs; 0 if there is none
    int has_meshes, keeps_energy;
    unsigned neighbour_capacity, spare_capacity, term_capacity, listing_capacity;

    unsigned step;
    int started;    // 0 for the loads of the scene as given, when no time has passed
    int end, begin; // the half kicks that `integrate` gives
    int observing;  // fill in `visits`
    int gate;       // 0 and 1 in turn
} launch;

// The host queues many steps without waiting. A kernel that needs the host closes the gate, and all
// later ones then do nothing. Each launch reads one of two gates and writes the other.
enum {
    STATUS_GATES = 0,
    STATUS_STEP = 2, // in which the gate closed
    STATUS_FAULT,
    STATUS_CULPRIT,
    STATUS_PARTNER,
    STATUS_VALUE, // the bits of a float: a speed or a frequency
    STATUS_NEIGHBOURS,
    STATUS_SPARES,
    STATUS_TERMS,
    STATUS_LISTING,
    STATUS_WORDS
};

enum {
    HALT_SKIN_USED_UP = 1,
    HALT_NEIGHBOURS_FULL = 2,
    HALT_HISTORY_FULL = 4,
    HALT_TERMS_FULL = 8,
    HALT_RUNAWAY = 16,
    HALT_TOO_STIFF = 32,
    HALT_PASSED_THROUGH = 64
};

// The rows of `constants`.
enum {
    ROW_PERIOD, // 0 along an open axis; and dt
    ROW_LOW,    // the grid's corner; and the skin
    ROW_IMAGES, // 27 shifts, x fastest, each with a bit for every axis along which it is not 0
    ROW_LEVELS = ROW_IMAGES + 27, // cells per length, and the largest radius
    NO_SHIFT = 13
};

// The rows of a fixed body's course, as it is at step 0. The last two place a mesh on its wall's
// surface, as `wall_member` does.
enum {
    COURSE_POSITION,
    COURSE_PIVOT,
    COURSE_VELOCITY,
    COURSE_ORIENTATION,
    COURSE_WALL_ORIGIN, // with the margin
    COURSE_WALL_AXES,
    COURSE_ROWS
};

enum { TREE_DEPTH = 32, SITE_STEPS = 511, TERM_ROWS = 2 };

// A moving body's share of the energy of its contacts. A step that is done again finds the work on
// meshes anew, so that of the present step is kept apart.
enum { ENERGY_WORK, ENERGY_MESH_WORK, ENERGY_POTENTIAL, ENERGY_SPRINGS, ENERGY_PARTS };

// The rows of a contact in `listing`: its arm from a and its depth, its normal, and the force on b.
enum { LISTING_ARM, LISTING_NORMAL, LISTING_FORCE, LISTING_ROWS };

// A label is a body's number, and for each axis whether it has wrapped an odd number of times. A
// candidate is a place and an image.
enum { LAP_BITS = 3, IMAGE_BITS = 5 };

// A body's friction springs lie in a chain of blocks. This head is followed by three reals a slot.
enum { SLOTS = 7 };
typedef struct {
    unsigned partners[SLOTS];
    unsigned next;          // a spare block, counted from 1
    unsigned stamps[SLOTS]; // 2 more than the last step in which the two touched
    int sites[SLOTS];       // tell apart the contacts with one mesh
} history_head;

// What one work item did in `collide` and `walls`.
typedef struct {
    unsigned candidates, contacts; // with spheres
    unsigned fixed_contacts;       // those of them with fixed ones
    unsigned wall_contacts;
    unsigned turns;       // bit k % 32 is set if the k-th candidate touched
    unsigned later_turns; // the same, for k % 64 from 32 on
} visit;

#endif
