// A campaign file, read and checked as far as that needs no driver. docs/campaigns.md has its keys.
#pragma once

#include "harness/counters/request.h"
#include "harness/run/programs.h"
#include "support/document.h"
#include "support/json.h"
#include "support/string_list.h"

typedef enum {
    AXIS_BROADPHASE, // the stages come first
    AXIS_OVERLAP,
    AXIS_SUMMATION,
    AXIS_INTEGRATOR,
    AXIS_LAW,
    AXIS_BACKEND,
    AXIS_SCENE,
    AXIS_SHAPE,
    AXIS_GRAINS,
    AXIS_GRAINS_PER_THREAD,
    AXIS_THREADS,
    AXIS_JOBS,
    AXIS_RANKS,
    AXIS_DECOMPOSITION,
    AXIS_EXCHANGE,
    AXIS_BUILDS,
    AXIS_TREE,
    AXIS_LAUNCHER,
    AXIS_COUNT,
    STAGE_COUNT = AXIS_BACKEND,
} axis_kind;

// The keys of the axes in a study, which for the variants are their families.
extern const char *const axis_names[AXIS_COUNT];

// A list of values as the user wrote them; empty for the default.
typedef struct {
    const char *name;
    string_list values;
    const node *at; // NULL if it is not from a file
} axis;

// How long and how a case is measured. A study's own values override the campaign's.
typedef struct {
    double time_per_case; // of timed passes, in seconds
    double time_limit;    // of all its processes, in seconds; 0 for the default
    double memory_limit;  // of one process, in bytes; 0 for the default
    double precision;     // the half-width of the interval, over the median, that is enough
    long repeats;         // the fewest processes
    long most_repeats;    // 0 for no such limit
    bool pin;
    bool unverified; // for a search, which verifies only what it keeps
} effort;

typedef struct {
    char *name;
    const char *measure;
    const node *at;
    axis axes[AXIS_COUNT];
    axis *options; // never NULL
    int option_count;
    counter_request counters;
    bool profiled;
    bool in_overview;   // of the report
    long model_threads; // 0 unless it asks for the evidence of a diagnosis
    effort effort;
    const char *note;
    const char *mpirun; // the launcher of ranks, or NULL for the default
    json_t *published;
    json_t *expected; // of a run's probes, or NULL
    const node *expected_at;
    long steps;          // of a run, in place of its scene's duration; or 0
    long snapshot_every; // steps of a run; 0 to go by the clock

    // Both are NULL in a study without `originals`.
    json_t *original_files; // those that it uses: all, or none
    char *longer_note;      // which `note` then points to
} study;

// Whether it times whole simulations, and whether it times those or whole steps.
bool study_measures_runs(const study *s);
bool study_takes_whole_steps(const study *s);

// Words that go before a driver.
typedef struct {
    const char *label;
    string_list words;
    bool emulated;
} named_launcher;

typedef struct {
    const char *label;
    char *folder;
    const named_launcher *launcher; // without which it cannot run, or NULL
    bool without_peers;
} named_tree;

typedef struct {
    node *document;
    char *name;
    char *folder; // that its paths are relative to
    long seed;
    study *studies;
    int study_count;
    named_tree *trees;
    int tree_count;
    named_launcher *launchers;
    int launcher_count;
    axis drivers; // folders of the user's own, which join the default tree
    program_list programs;
} campaign;

// A campaign without studies, whose paths are relative to `folder`.
campaign *campaign_new(const char *name, const char *folder);

// Adds a study with every default. It moves when the next one is added.
study *campaign_add_study(campaign *c, const char *name, const char *measure);
axis *study_add_option(study *s, const char *name);

campaign *campaign_read(const char *path, failure *error);
void campaign_free(campaign *c);

// Gives one of its trees another folder, from LABEL=FOLDER as seen from the working folder.
bool campaign_move_tree(campaign *c, const char *setting, failure *error);

// Drops all studies but those named, if any are.
bool campaign_keep_studies(campaign *c, const string_list *names, failure *error);

// results/<name>, as a new string.
char *campaign_default_folder(const campaign *c);

// Each returns NULL for an unknown label, and for `default` and `none`.
const named_tree *campaign_tree(const campaign *c, const char *label);
const named_launcher *campaign_launcher(const campaign *c, const char *label);

// The path as seen from the campaign's folder, as a new string.
char *campaign_path(const campaign *c, const char *path);

// Refuses one value of an axis, naming its file and line. Returns false.
bool axis_refuse(const axis *a, const char *value, failure *error, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

// Refuses a value as "there is no KIND 'value'", with the nearest of the names. Returns false.
bool axis_refuse_name(const axis *a, const char *value, const char *kind, const string_list *names,
                      failure *error);

// A value as it goes into a record: a number if it is one, and otherwise text.
json_t *typed_value(const char *text);
