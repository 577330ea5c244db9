#include "drivers/counters/perf_recipes.h"

#include <stddef.h>

#define MIB 1048576.0

static const char *const zen_4_and_5[] = {"*,ven0002fam0019mod00[16789A]?:*",
                                          "*,ven0002fam001Amod00[012467]?:*", NULL};
static const char *const with_fp_arith[] = {"broadwell",       "skylake",        "icelake",
                                            "sapphire_rapids", "granite_rapids", NULL};

const perf_recipe perf_recipes[] = {
    {"clock.", "cycles over their running time", .events = {"cpu-cycles", RUNNING_TIME},
     .weights = {{1, 0}, {0, 1}}},
    {"clock.", "cycles over their running time", .events = {"cpu_cycles", RUNNING_TIME}, // ARM
     .weights = {{1, 0}, {0, 1}}},

    // Doubles in vectors of 128, 256 and 512 bits, and alone.
    {"arithmetic.", "FP_ARITH_INST_RETIRED", .cpus = with_fp_arith,
     .events = {"event=0xc7,umask=0x54", "event=0xc7,umask=0x01"}, .weights = {{1, 0}, {0, 1}}},

    // From Ice Lake on. The kernel gives each share in slots, and only in a group that `slots`
    // leads.
    {"slots.", "topdown metrics",
     .events = {"slots", "topdown-retiring", "topdown-bad-spec", "topdown-fe-bound",
                "topdown-be-bound"},
     .weights = {{0, 1}, {0, 0, 1}, {0, 0, 0, 1}, {0, 0, 0, 0, 1}}},
    // Intel's E-cores.
    {"slots.", "topdown events",
     .events = {"topdown-retiring", "topdown-bad-spec", "topdown-fe-bound", "topdown-be-bound"},
     .weights = {{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}}},
    // Sandy Bridge to Cascade Lake. Slots that were issued and not retired were wasted, as were
    // those of recovery. The back end has the rest.
    {"slots.", "topdown slots and bubbles",
     .events = {"topdown-total-slots", "topdown-slots-issued", "topdown-slots-retired",
                "topdown-fetch-bubbles", "topdown-recovery-bubbles"},
     .weights = {{0, 0, 1}, {0, 1, -1, 0, 1}, {0, 0, 0, 1}, {1, -1, 0, -1, -1}}},
    // Operations retired and dispatched, and the slots that each end left empty.
    {"slots.", "ex_ret_ops, de_src_op_disp and de_no_dispatch_per_slot", .cpus = zen_4_and_5,
     .events = {"event=0xc1", "event=0xaa,umask=0x07", "event=0x1a0,umask=0x01",
                "event=0x1a0,umask=0x1e"},
     .weights = {{1}, {-1, 1}, {0, 0, 1}, {0, 0, 0, 1}}},

    {"memory-bytes", "uncore_imc/cas_count_read/ and _write", "uncore_imc", "MiB",
     .events = {"cas_count_read", "cas_count_write"}, .weights = {{MIB, MIB}}},
    {"memory-bytes", "uncore_imc/data_reads/ and _writes", "uncore_imc", "MiB",
     .events = {"data_reads", "data_writes"}, .weights = {{MIB, MIB}}},
    {"memory-bytes", "uncore_imc_free_running/data_read/ and _write", "uncore_imc_free_running",
     "MiB", .events = {"data_read", "data_write"}, .weights = {{MIB, MIB}}},
    // Each command moves a cache line.
    {"memory-bytes", "umc_cas_cmd.all", "amd_umc", .cpus = zen_4_and_5, .events = {"event=0x0a"},
     .weights = {{64}}},

    {"energy", "power/energy-pkg/", "power", "Joules", .events = {"energy-pkg"}, .weights = {{1}}},
    {0},
};
