// Open MPI is told what it needs through the environment, which other launchers ignore, and in
// which a user's own settings prevail.

#include "drivers/mpi/job.h"

#include "drivers/launcher.h"
#include "drivers/pinning.h"
#include "support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *launcher_of(const job *j) {
    return launcher_text(j->mpirun);
}

bool may_span_nodes(const job *j) {
    static const char *const signs[] = {"SLURM_JOB_ID",
                                        "PBS_JOBID",
                                        "LSB_JOBID",
                                        "PE_HOSTFILE",
                                        "OMPI_MCA_orte_default_hostfile",
                                        NULL};
    bool spans = strcmp(launcher_of(j), USUAL_LAUNCHER) != 0;
    for (const char *const *sign = signs; *sign; sign++) {
        spans = spans || getenv(*sign);
    }
    return spans;
}

static void suggest(const char *name, const char *value) {
    setenv(name, value, 0);
}

static void prepare_environment(const job *j) {
    launcher_prepare();
    if (!may_span_nodes(j)) {
        suggest("OMPI_MCA_pml", "ob1");
        suggest("OMPI_MCA_btl", "self,vader");
        suggest("OMPI_MCA_oob_tcp_if_include", "lo");
        // Open MPI goes by the machine's cores, and would spin although taskset has left it fewer.
        cpu_mask cpus = usable_cpus();
        if (j->ranks * j->request.threads > cpu_mask_count(&cpus)) {
            suggest("OMPI_MCA_mpi_yield_when_idle", "1");
        }
    }
}

bool launch_ranks(const job *j, char **arguments, failure *error) {
    char *self = realpath("/proc/self/exe", NULL);
    string_list command = launcher_words(launcher_of(j), j->ranks);
    string_list_add(&command, "%s", self ? self : program_invocation_name);
    free(self);
    string_list_add(&command, AS_RANK);
    string_list_extend(&command, (const char *const *)arguments);
    prepare_environment(j);
    restore_starting_cpus();
    execvp(command.items[0], command.items);
    fail(error,
         "the launcher %s cannot be started: %s. Install it (openmpi-bin has mpirun), or "
         "name another with --mpirun",
         command.items[0], strerror(errno));
    string_list_free(&command);
    return false;
}
