// Stored records, sorted into studies, each with its place on every axis.
#pragma once

#include "harness/report/data/pool.h"
#include "harness/statistics.h"
#include "support/json.h"

// What a difference along an axis means, which decides how it is compared and plotted.
typedef enum {
    ROLE_VARIANT = 1,
    ROLE_TUNING = 2,  // an option that leaves the scene as it is
    ROLE_PROBLEM = 4, // the scene, the shape, the law, and options that change the scene
    ROLE_SIZE = 8,
    ROLE_WORKERS = 16,
    ROLE_PLATFORM = 32, // how the code was built and started
    ROLE_MACHINE = 64,
    ROLE_ANY = 127,
} axis_role;

// In the order of labels and columns. Each option that a campaign set is one more axis after these.
enum {
    AXIS_BACKEND,
    AXIS_BROADPHASE,
    AXIS_OVERLAP,
    AXIS_SUMMATION,
    AXIS_INTEGRATOR,
    AXIS_DECOMPOSITION,
    AXIS_EXCHANGE,
    AXIS_MEASURE,
    AXIS_SCENE,
    AXIS_SCENE_VERSION, // only where one name stands for different scenes
    AXIS_SHAPE,
    AXIS_LAW, // only in a study that measures a law, or has one that is not its shape's default
    AXIS_GRAINS,
    AXIS_JOBS,
    AXIS_RANKS,
    AXIS_THREADS,
    AXIS_BUILD,
    AXIS_TREE,
    AXIS_LAUNCHER,
    AXIS_FOLDER, // only where folders repeat a case, or were made by different binaries
    AXIS_BINARY, // only where one driver changed within a folder
    AXIS_MACHINE,
    FIRST_OPTION_AXIS,
};

typedef struct {
    const char *text;
    double number; // NaN for text
} axis_level;

typedef struct {
    const char *key;    // in a record, or under its `options`
    const char *title;  // of a column
    const char *prefix; // in a label, before the value
    const char *noun;   // in a label, what the value counts
    axis_role role;
    LIST(axis_level) levels; // in ascending order. Level 0 is for records without a value
} axis;

typedef struct record {
    json_t *json;
    const char *folder;
    const char *source;   // the folder's name in the report
    const char *machine;  // its name in the report
    const char *stand_in; // the shape that a peer ran in place of the scene's, or NULL
    int *levels;          // on each axis
    bool ok, peer, approximate, emulated, baseline;
    double bodies, grains;
    double workers; // threads times ranks
    estimate time;  // seconds per step
    // What its speedup is taken against, in a study that sweeps threads or ranks. Otherwise NULL.
    const struct record *base;
} record;

typedef LIST(record *) selection;

// One flag for each axis.
typedef const bool *axis_set;

typedef struct {
    const char *name;
    pool *memory;
    axis *axes; // the levels are those of the whole report, the roles this study's own
    size_t axis_count;
    selection all;
    selection timed;  // those that are ok, without the added baselines
    axis_set varying; // among all but the added baselines
    axis_set method;  // the variant axes that name a case
} study;

typedef struct {
    bool with_passes; // the one input: whether the records keep their raw passes
    pool memory;
    json_t *lines; // owns every record's JSON
    text_list folders;
    selection all;
    LIST(axis) axes;
    LIST(study) studies; // in order of their first records
    text_list notices;   // what a reader must know about how the records were joined
} results;

// Fills results that are zeroed apart from their input. Of a case that a folder holds twice, the
// later record counts. Free the results even on failure.
bool results_read(results *stored, const char *const *folders, size_t count, failure *error);
void results_free(results *stored);

// The second half of results_read: finds the axes and the studies of `all`.
void results_arrange(results *stored);
