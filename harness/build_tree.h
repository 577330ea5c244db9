// A folder that CMake built: which of its builds can run here, and which variants they hold.
#pragma once

#include "harness/installation.h"
#include "support/json.h"
#include "support/process.h"

// The driver that divides a simulation among MPI ranks. A build without MPI has none.
#define RANKS_DRIVER "simulation-mpi"

typedef struct {
    char *folder;
    string_list additions; // folders with more drivers, which users built against this tree
    string_list launcher;  // words that go before every driver
    bool emulated;
    json_t *builds;   // name -> manifest, of those that can run, best first
    json_t *unusable; // name -> why not
    // What each driver's --describe said, with `driver`, its file name. One that is not built, or
    // does not answer, has `absent`, the reason. The family `step` is called `backend` here, as in
    // campaigns. One from an addition has `added`, unless it is a peer. NULL until
    // tree_find_variants.
    json_t *variants;
} build_tree;

// Never fails: a folder that is not there has no builds.
build_tree *tree_open(const char *folder, const char *const *launcher, bool emulated);
build_tree *tree_open_own(void);
void tree_free(build_tree *tree);

// Asks every driver what it is, once.
void tree_find_variants(build_tree *tree);

// The widest instruction set, with OpenMP if there is such a build. NULL if none can run.
const char *tree_best_build(const build_tree *tree);

// Returns false, and says why, unless the build can run. NULL stands for any build.
bool tree_has_build(const build_tree *tree, const char *build, failure *why);

// The names of all builds that the project can make, best first.
string_list known_builds(void);

// A NULL `shape` matches any. Returns NULL if there is no such variant.
const json_t *tree_variant(const build_tree *tree, const char *family, const char *name,
                           const char *shape);
bool variant_fits(const json_t *variant, const char *family, const char *shape);

// The description of one of the variant's options, or NULL. The variant may be NULL.
const json_t *variant_option(const json_t *variant, const char *name);

// Returns false, and says why, unless one of the additions was built against this very tree, and
// its drivers have names of their own.
bool tree_check_addition(const build_tree *tree, const char *folder, failure *why);

// The path of a build's file, which may be in an addition. The caller frees it.
char *tree_path(const build_tree *tree, const char *build, const char *file);

// The launcher, then the path of a program in a build.
string_list tree_command(const build_tree *tree, const char *build, const char *program);

// The object that a driver printed, after any chatter of its launcher. NULL if there is none.
json_t *driver_answer(const char *output);

// Runs a driver for its object. Status 2 is a refusal, in the driver's own words.
json_t *driver_ask(const string_list *command, double seconds, failure *error);
// The same under a limit on its resident memory.
json_t *driver_ask_within(const string_list *command, double seconds, size_t memory_bytes,
                          failure *error);
