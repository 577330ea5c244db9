// A driver's command line. docs/drivers.md describes it.
#pragma once

#include "sim/recipe.h"
#include "sim/scene.h"
#include "support/string_list.h"

enum { UNPINNED = -1 };

typedef struct {
    scene_request scene;
    const char *variants[FAMILIES]; // NULL for the default
    option_list options;
    string_list settings; // the texts of --set, which the options point into
    int threads;
    int pin_from;
    bool pins_simulation; // which, unlike a measurement, is pinned only if --pin-from asks
    double seconds;
    bool verify;
    const char *counters, *counter_backend, *counter_stage;
    int model_threads;                             // of --diagnose, or 0
    const char *profile, *perf_control, *timeline; // at most one; the process then gives no time
    long steps;                                    // to simulate, or -1 if --steps is not given
    double time;                                   // likewise, in seconds
    const char *out;                               // a folder
    const char *snapshot, *resume;                 // files
    long frame_every, snapshot_every;              // steps, or 0
    bool json, help, describe;
    bool whole_steps; // a command was given, so a variant's driver acts as `simulation` does
} request;

// The options of a measurement itself. Ends with a NULL name.
enum { MEASURE_FRAMES, MEASURE_LEAD_IN, MEASURE_CYCLES };
extern const parameter measure_parameters[];

// Reads the arguments after the command, if there is one. A bare word is the scene. The request
// points into them.
bool request_parse(request *r, int count, char **arguments, failure *error);
void request_free(request *r);

// Those of --steps or --time; or else the rest of the scene's `duration`, of which so many are
// taken; or else 1,000.
bool request_steps(const request *r, const scene *s, long taken, long *steps, failure *error);

// Refuses the flags for frames and snapshots where they would have no effect. `without_snapshots`
// is the flag that chose a driver which has none, or NULL.
bool request_check_saving(const request *r, bool simulates, const char *without_snapshots,
                          failure *error);

// The one of --profile, --perf-control and --timeline that is given, or NULL.
const char *request_profiling_flag(const request *r);

// Refuses them in a command or a driver that would ignore them.
bool request_check_profiling(const request *r, bool measures_on_cpu, failure *error);

// Refuses an option that is none of the scene's, the step's, the measurement's or the variants',
// and a value that its option does not take.
bool request_check_options(const request *r, const variant_info *const *variants, int count,
                           failure *error);

// The variants that it names, and the defaults for the rest. `own`, if not NULL, is used for its
// family, and else the law is the scene's. Checks the options too.
bool request_recipe(const request *r, const scene *s, const catalogue_entry *own, recipe *chosen,
                    failure *error);

// Why a measurement of this overlap variant on the scene is skipped, or NULL.
const char *objection_to_overlap(const scene *s, const overlap_variant *variant);

// Refuses a variant that cannot give the scene's law what it needs.
bool overlap_serves_law(const scene *s, const overlap_variant *variant, failure *error);

family family_of(const catalogue_entry *entry);
