// The flags and options that only a divided simulation has.

#include "drivers/mpi/job.h"

#include "drivers/footprint.h"
#include "support/document.h"
#include "support/files.h"
#include "support/flags.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

bool job_parse(job *j, int count, char **arguments, failure *error) {
    static const char *const commands[] = {"measure", "simulate", "contacts"};
    *j = (job){.command = commands[0]};
    int first = 0;
    for (size_t k = 0; count > 0 && k < sizeof commands / sizeof *commands; k++) {
        if (strcmp(arguments[0], commands[k]) == 0) {
            j->command = commands[k];
            first = 1;
        }
    }
    const char *ranks = "1";
    const flag own[] = {{"--ranks", .value = &ranks},
                        {"--decomposition", .value = &j->decomposition},
                        {"--exchange", .value = &j->exchange},
                        {"--mpirun", .value = &j->mpirun},
                        {0}};
    j->passed = flags_extract(count - first, arguments + first, own);
    return flag_whole_number("--ranks", ranks, 1, INT_MAX / 1024, &j->ranks, error) &&
           request_parse(&j->request, j->passed.count, j->passed.items, error) &&
           request_check_profiling(&j->request, false, error) &&
           request_check_saving(&j->request, job_is(j, "simulate"), NULL, error);
}

static const variant_info *find(const char *family_name, const variant_info *const *variants,
                                const char *name, failure *error) {
    string_list known = {0};
    const variant_info *const *found = variants;
    for (; name && *found && strcmp((*found)->name, name) != 0; found++) {
        string_list_add(&known, "%s", (*found)->name);
    }
    if (!*found) {
        char *hint = name_hint(name, string_list_view(&known));
        refuse(error, "--%s: '%s' is not a variant of this build%s", family_name, name, hint);
        free(hint);
    }
    string_list_free(&known);
    return *found;
}

static bool choose(job *j, failure *error) {
    const variant_info *cut = find("decomposition", decompositions, j->decomposition, error);
    const variant_info *talk = cut ? find("exchange", exchanges, j->exchange, error) : NULL;
    request bare = j->request;
    bare.options.count = 0;
    recipe *r = &j->recipe.recipe;
    if (!talk || !request_recipe(&bare, j->tile, NULL, r, error)) {
        return false;
    }
    r->options = &j->request.options;
    j->recipe.decomposition = (const decomposition_variant *)cut;
    j->recipe.exchange = (const exchange_variant *)talk;
    const variant_info *in_play[FAMILIES + 1] = {[FAMILIES] = cut};
    memcpy((void *)in_play, (const void *)r->variants, sizeof r->variants);
    return request_check_options(&j->request, in_play, FAMILIES + 1, error);
}

// Before the launch, one process checks the input on the first rank's share.
static double greatest_of_ranks(double own) {
    int launched;
    MPI_Initialized(&launched);
    if (launched) {
        MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    }
    return own;
}

bool job_open(job *j, failure *error) {
    // A snapshot names its scene by sums over all bodies, which a share of them cannot give.
    bool needs_whole = j->request.snapshot || j->request.resume;
    if (j->ranks > 1 && job_is(j, "simulate") && !needs_whole) {
        j->division =
            (scene_division){j->rank, (int)j->ranks, most_undivided(j), greatest_of_ranks};
        j->request.scene.division = &j->division;
    }
    // Before the launch, it is not known how the ranks will be spread over nodes.
    scene_use use = {.other_overlap = j->request.variants[OVERLAP] != NULL,
                     .ranks = j->ranks,
                     .ranks_here =
                         j->ranks_on_node || may_span_nodes(j) ? j->ranks_on_node : j->ranks};
    j->tile = read_scene_that_fits(&j->request, use, NULL, error);
    return j->tile && choose(j, error) &&
           (job_is(j, "measure") || overlap_serves_law(j->tile, j->recipe.recipe.overlap, error)) &&
           origin_read(&j->request, j->tile, &j->recipe.recipe, &j->origin, error);
}

void job_free(job *j) {
    origin_free(&j->origin);
    scene_free(j->tile);
    request_free(&j->request);
    string_list_free(&j->passed);
}

json_t *describe_families(void) {
    json_t *all = json_array();
    for (const variant_info *const *v = decompositions; *v; v++) {
        json_array_append_new(all, record_description("decomposition", *v, NULL));
    }
    for (const variant_info *const *v = exchanges; *v; v++) {
        json_array_append_new(all, record_description("exchange", *v, NULL));
    }
    return json_pack("{s:o}", "variants", all);
}
