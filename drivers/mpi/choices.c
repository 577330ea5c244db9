// The flags and options that only a divided simulation has.

#include "drivers/mpi/job.h"

#include "drivers/footprint.h"
#include "support/document.h"
#include "support/files.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// Returns false for a word that is none of this driver's own flags. A missing value is empty.
static bool take_flag(job *j, const char **ranks, int count, char **arguments, int *at) {
    static const char *const names[] = {"--ranks", "--decomposition", "--exchange", "--mpirun"};
    const char **values[] = {ranks, &j->decomposition, &j->exchange, &j->mpirun};
    const char *word = arguments[*at];
    size_t length = strcspn(word, "=");
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        if (strlen(names[k]) == length && strncmp(word, names[k], length) == 0) {
            *values[k] = word[length] ? word + length + 1 : *at + 1 < count ? arguments[++*at] : "";
            return true;
        }
    }
    return false;
}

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
    for (int i = first; i < count; i++) {
        if (!take_flag(j, &ranks, count, arguments, &i)) {
            string_list_add(&j->passed, "%s", arguments[i]);
        }
    }
    char *end;
    j->ranks = strtol(ranks, &end, 10);
    if (*end || j->ranks < 1 || j->ranks > INT_MAX / 1024) {
        return refuse(error, "--ranks: '%s' is not a whole number from 1 to %d", ranks,
                      INT_MAX / 1024);
    }
    return request_parse(&j->request, j->passed.count, j->passed.items, error) &&
           request_check_saving(&j->request, strcmp(j->command, "simulate") == 0, "--ranks", error);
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
    if (j->ranks > 1 && strcmp(j->command, "simulate") == 0) {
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
    return j->tile && choose(j, error);
}

void job_free(job *j) {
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
