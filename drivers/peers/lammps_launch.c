#include "drivers/peers/lammps_launch.h"

#include "drivers/driver.h"
#include "drivers/launcher.h"
#include "drivers/pinning.h"
#include "support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// The launcher starts the driver again with this first argument, so that each rank is pinned as
// ours are before it becomes the program.
#define AS_LAMMPS_RANK "--as-rank"

// What a pinned rank writes to standard error, before the number of its CPU.
#define RANK_ON_CPU "dembench: rank %d is on CPU "

static string_list command_of(const lammps_launch *how) {
    string_list command = {0};
    if (how->ranks > 1) {
        launcher_prepare();
        command = launcher_words(launcher_text(NULL), how->ranks);
    }
    if (how->ranks > 1 && how->pin_from != UNPINNED) {
        char *self = realpath("/proc/self/exe", NULL);
        string_list_add(&command, "%s", self ? self : program_invocation_name);
        string_list_add(&command, AS_LAMMPS_RANK);
        string_list_add(&command, "%d", how->pin_from);
        free(self);
    }
    const char *chosen = getenv(how->program->program_variable);
    string_list_extend(&command,
                       (const char *[]){chosen && *chosen ? chosen : how->program->program, "-log",
                                        "none", "-nocite", NULL});
    return command;
}

bool lammps_run(const lammps_launch *how, const char *script, process_result *result,
                failure *error) {
    // One process needs neither Open MPI's daemon nor its search for networks, and several share a
    // node.
    const char *environment[] = {"OMPI_MCA_ess_singleton_isolated=1",
                                 "OMPI_MCA_pml=ob1",
                                 how->ranks > 1 ? "OMPI_MCA_btl=self,vader" : "OMPI_MCA_btl=self",
                                 "OMPI_MCA_oob_tcp_if_include=lo",
                                 "OMP_NUM_THREADS=1",
                                 NULL};
    string_list command = command_of(how);
    process_request run = {.arguments = string_list_view(&command),
                           .environment = environment,
                           .input = script,
                           .folder = how->folder};
    bool ran = process_run(&run, result, error);
    string_list_free(&command);
    // Both write their errors to standard output.
    const char *message = ran ? NULL : strstr(result->output, "ERROR");
    return message ? fail(error, "%s stopped: %.*s", how->program->title,
                          (int)strcspn(message, "\n"), message)
                   : ran;
}

static bool ran_on(const dialect *program, int ranks, const char *output, failure *error) {
    const char *line = strstr(output, LOOP_TIME);
    const char *count = line ? strstr(line, " on ") : NULL;
    long found = count ? strtol(count + strlen(" on "), NULL, 10) : 0;
    if (found == 0) {
        return fail(error, "%s did not say on how many ranks it ran", program->title);
    }
    return found == ranks ||
           fail(error,
                "%s ran on %ld of the %d ranks that were asked of '%s'. It was built without "
                "MPI, or with another MPI, whose launcher DEMBENCH_MPIRUN can name",
                program->title, found, ranks, launcher_text(NULL));
}

// A failure of any other kind is left for the real run to report.
bool lammps_can_run(const dialect *program, int ranks, failure *why) {
    static const char no_atoms[] = "region box block 0 9 0 9 0 9\ncreate_box 1 box\nmass 1 1\n"
                                   "run 0\n";
    process_result result;
    failure ignored;
    lammps_run(&(lammps_launch){program, NULL, 1, UNPINNED}, "", &result, &ignored);
    bool can = !program_is_missing(&result) ||
               fail(why, "%s was not found: install the package %s, or set %s to its program",
                    program->title, program->name, program->program_variable);
    process_result_free(&result);
    if (can && ranks > 1) {
        bool ran = lammps_run(&(lammps_launch){program, NULL, ranks, UNPINNED}, no_atoms, &result,
                              &ignored);
        can = program_is_missing(&result)
                  ? fail(why, "%s was not found, which several ranks need", launcher_text(NULL))
                  : !ran || ran_on(program, ranks, result.output, why);
        process_result_free(&result);
    }
    return can;
}

bool lammps_record_ranks(const lammps_launch *how, const process_result *result, json_t *record,
                         failure *error) {
    json_t *cpus = json_array();
    for (int rank = 0; rank < how->ranks; rank++) {
        char *label = formatted(RANK_ON_CPU, rank);
        const char *line = strstr(result->messages, label);
        if (line) {
            json_array_append_new(cpus, json_integer(strtol(line + strlen(label), NULL, 10)));
        }
        free(label);
    }
    if (json_array_size(cpus) == (size_t)how->ranks) {
        json_object_set(record, "placement", cpus);
    } else if (how->pin_from != UNPINNED) {
        record_warn(record, "%s's ranks were not all pinned", how->program->title);
    }
    json_decref(cpus);
    return ran_on(how->program, how->ranks, result->output, error);
}

// As Open MPI, MPICH and Intel MPI, MVAPICH, Cray's PALS and Slurm tell it; or -1. Slurm is last,
// because a batch script passes its own on to the ranks of any launcher.
static int rank_on_node(void) {
    static const char *const names[] = {"OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID",
                                        "MV2_COMM_WORLD_LOCAL_RANK", "PALS_LOCAL_RANKID",
                                        "SLURM_LOCALID"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *rank = getenv(names[i]);
        if (rank) {
            return (int)strtol(rank, NULL, 10);
        }
    }
    return -1;
}

// Returns only if it fails.
static bool become_rank(char **arguments, failure *error) {
    int rank = rank_on_node();
    int first = (int)strtol(arguments[0], NULL, 10);
    if (rank >= 0 && first >= 0 && pin_threads(1, first + rank, error)) {
        fprintf(stderr, RANK_ON_CPU "%d\n", rank, sched_getcpu());
    }
    execvp(arguments[1], arguments + 1);
    return fail(error, "%s cannot be started: %s", arguments[1], strerror(errno));
}

int lammps_main(const program_peer *peer, int argc, char **argv) {
    if (argc > 3 && strcmp(argv[1], AS_LAMMPS_RANK) == 0) {
        failure error;
        return driver_exit_status(become_rank(argv + 2, &error), &error);
    }
    return program_main(peer, argc, argv);
}
