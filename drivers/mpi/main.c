#include "drivers/counters/counters.h"
#include "drivers/driver.h"
#include "drivers/mpi/job.h"
#include "drivers/pinning.h"
#include "drivers/startup.h"
#include "support/streams.h"

#include <string.h>

static void print_variants(const char *flag, const variant_info *const *variants) {
    printf("  %s NAME (default: %s)\n", flag, variants[0]->name);
    for (; *variants; variants++) {
        printf("      %-12s %s\n", (*variants)->name, (*variants)->description);
    }
}

static void print_help(void) {
    puts("Usage: simulation-mpi simulate|contacts|measure SCENE [flags]\n\n"
         "It takes the flags of `simulation`, and these:\n\n"
         "  --ranks N      (default: 1)\n"
         "  --mpirun TEXT  the launcher, to which -n N is added unless it has {ranks} (default:\n"
         "                 $DEMBENCH_MPIRUN, or mpirun)");
    print_variants("--decomposition", decompositions);
    print_variants("--exchange", exchanges);
    puts("  --set NAME=VALUE, also for these options:\n");
    print_options(domain_parameters);
}

// Bad input is refused here, once, and without the launcher's complaints.
static int start_ranks(int count, char **arguments) {
    failure error = {0};
    job j;
    bool ok = job_parse(&j, count, arguments, &error);
    if (ok && j.request.help) {
        print_help();
    } else if (ok && j.request.describe) {
        ok = record_print(describe_families(), &error);
    } else {
        ok = ok && job_open(&j, &error) && launch_ranks(&j, arguments, &error);
    }
    job_free(&j);
    return driver_exit_status(ok, &error);
}

static bool find_rank(job *j, failure *error) {
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_rank(MPI_COMM_WORLD, &j->rank);
    if (ranks != j->ranks) {
        return fail(error,
                    "%ld ranks were asked for, but '%s' started a job of %d. Is it the "
                    "launcher of the MPI that dembench was built with?",
                    j->ranks, launcher_of(j), ranks);
    }
    MPI_Comm node;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &j->rank_on_node);
    MPI_Comm_size(node, &j->ranks_on_node);
    cpu_mask cpus = usable_cpus();
    MPI_Allreduce(MPI_IN_PLACE, &cpus, sizeof cpus, MPI_BYTE, MPI_BOR, node);
    j->node_cpus = cpu_mask_count(&cpus);
    MPI_Comm_free(&node);
    return true;
}

// MPI_Init_thread may grant less than it is asked for.
static bool check_threads(const job *j, int provided, failure *error) {
    return j->request.threads == 1 || provided >= MPI_THREAD_FUNNELED ||
           fail(error, "this MPI library allows no threads in a rank; use --threads 1");
}

// Each rank's OpenMP runtime knows nothing of the others, and would take the same places.
static void pin_instead_of_openmp(const job *j) {
    const request *r = &j->request;
    json_t *variables = r->pin_from == UNPINNED ? NULL : binding_variables();
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(variables, name, value) {
        scene_warn(j->tile, "%s is overridden, so that each rank has its own CPUs", name);
    }
    failure why;
    if ((variables || r->pins_simulation) &&
        !pin_threads(r->threads, r->pin_from + j->rank_on_node * r->threads, &why)) {
        scene_warn(j->tile, "%s", why.message);
    }
    json_decref(variables);
}

static bool run(job *j, failure *error) {
    if (oversubscribed(j)) {
        scene_warn(j->tile,
                   "%d ranks of %d thread%s share %d CPU%s, so the time says nothing about scaling",
                   j->ranks_on_node, j->request.threads, j->request.threads == 1 ? "" : "s",
                   j->node_cpus, j->node_cpus == 1 ? "" : "s");
    }
    if (job_is(j, "measure")) {
        return measure_on_ranks(j, error);
    }
    pin_instead_of_openmp(j);
    if (j->rank == 0) {
        print_warnings(j->tile, 0);
    }
    return job_is(j, "simulate") ? simulate_on_ranks(j, error) : contacts_on_ranks(j, error);
}

int main(int argc, char **argv) {
    streams_open_missing();
    if (argc < 2 || strcmp(argv[1], AS_RANK) != 0) {
        return start_ranks(argc - 1, argv + 1);
    }
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    failure error = {0};
    job j;
    bool ok = job_parse(&j, argc - 2, argv + 2, &error);
    if (ok && j.request.counters) {
        counters_prepare(j.request.counter_backend);
    }
    ok = ok && find_rank(&j, &error) && check_threads(&j, provided, &error) &&
         job_open(&j, &error) && run(&j, &error);
    if (!ok) {
        fprintf(stderr, "rank %d: ", j.rank);
    }
    int status = driver_exit_status(ok, &error);
    if (status != 0) {
        MPI_Abort(MPI_COMM_WORLD, status);
    }
    job_free(&j);
    MPI_Finalize();
    return 0;
}
