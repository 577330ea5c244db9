#include "harness/counters/likwid_names.h"

#include <stddef.h>

// Rates are preferred to volumes, which likwid rounds to a tenth of a megabyte.
const likwid_name likwid_names[] = {
    {"cycles", "5.2", LIKWID_COUNT, {{"BRANCH", "CPU_CLK_UNHALTED_CORE"}}},
    {"cycles", "5.2", LIKWID_COUNT, {{"BRANCH", "CPU_CLOCKS_UNHALTED"}}},
    {"cycles", "5.2", LIKWID_COUNT, {{"BRANCH", "CPU_CYCLES"}}},

    {"instructions", "5.2", LIKWID_COUNT, {{"BRANCH", "INSTR_RETIRED_ANY"}}},
    {"instructions", "5.2", LIKWID_COUNT, {{"BRANCH", "RETIRED_INSTRUCTIONS"}}},
    {"instructions", "5.2", LIKWID_COUNT, {{"BRANCH", "INST_RETIRED"}}},
    {"instructions", "5.2", LIKWID_COUNT, {{"BRANCH", "PM_RUN_INST_CMPL"}}},

    {"branch-misses", "5.2", LIKWID_COUNT, {{"BRANCH", "BR_MISP_RETIRED_ALL_BRANCHES"}}},
    {"branch-misses", "5.2", LIKWID_COUNT, {{"BRANCH", "RETIRED_MISP_BRANCH_INSTR"}}},
    {"branch-misses", "5.2", LIKWID_COUNT, {{"BRANCH", "BR_MIS_PRED"}}},
    {"branch-misses", "5.4", LIKWID_COUNT, {{"BRANCH", "BR_MIS_PRED_RETIRED"}}}, // Grace

    {"flops", "5.2", LIKWID_RATE, {{"FLOPS_DP", "DP [MFLOP/s]"}}},
    {"flops", "5.2", LIKWID_RATE, {{"FLOPS_DP", "DP (FP+SVE512) [MFLOP/s]"}}}, // A64FX
    {"flops", "4", LIKWID_RATE, {{"FLOPS_DP", "DP MFLOP/s"}}},
    {"flops", "4", LIKWID_RATE, {{"FLOPS_DP", "MFLOP/s"}}},
    {"flops", "5.4", LIKWID_RATE, {{"FLOPS", "FP rate [MFLOP/s]"}}}, // Grace

    {"l1-misses", "5.2", LIKWID_COUNT, {{"CACHE", "DATA_CACHE_REFILLS_ALL"}}},
    {"l1-misses", "5.4", LIKWID_COUNT, {{"CACHE", "ANY_DATA_CACHE_FILLS_ALL"}}}, // Zen 4
    {"l1-misses", "5.2", LIKWID_COUNT, {{"L2", "L1D_REPLACEMENT"}}},
    {"l1-misses", "5.2", LIKWID_COUNT, {{"L2", "L1D_CACHE_REFILL"}}},

    {"l2-misses", "5.2", LIKWID_COUNT, {{"L2CACHE", "L2_RQSTS_MISS"}}},
    {"l2-misses", "5.2", LIKWID_COUNT, {{"L2CACHE", "L2 misses"}}},
    {"l2-misses", "5.2", LIKWID_COUNT, {{"L2CACHE", "L2D_CACHE_REFILL"}}},
    {"l2-misses", "5.4", LIKWID_COUNT, {{"L2CACHE", "L2_REQUEST_MISS"}}}, // Sapphire Rapids

    {"llc-misses", "5.2", LIKWID_COUNT, {{"L3CACHE", "MEM_LOAD_RETIRED_L3_MISS"}}},
    {"llc-misses", "5.2", LIKWID_COUNT, {{"L3CACHE", "MEM_LOAD_UOPS_RETIRED_L3_MISS"}}},
    {"llc-misses", "5.2", LIKWID_SHARED_COUNT, {{"L3CACHE", "L3_CACHE_REQ_MISS"}}},
    {"llc-misses", "5.4", LIKWID_SHARED_COUNT, {{"L3CACHE", "L3_ACCESS_MISS"}}},       // Zen 3
    {"llc-misses", "5.4", LIKWID_SHARED_COUNT, {{"L3CACHE", "L3_LOOKUP_STATE_MISS"}}}, // Zen 4

    {"tlb-misses", "5.2", LIKWID_COUNT, {{"TLB_DATA", "DTLB_LOAD_MISSES_CAUSES_A_WALK"}}},
    {"tlb-misses", "5.2", LIKWID_COUNT, {{"TLB_DATA", "L1D_TLB_REFILL_RD"}}},
    {"tlb-misses", "5.2", LIKWID_COUNT, {{"TLB", "L1_DTLB_MISS_ANY_L2_MISS"}}},
    {"tlb-misses", "5.2", LIKWID_COUNT, {{"TLB", "L2D_TLB_REFILL"}}},

    {"energy", "5.2", LIKWID_SHARED_COUNT, {{"ENERGY", "PWR_PKG_ENERGY"}}},
    {"energy", "5.2", LIKWID_SHARED_COUNT, {{"ENERGY", "RAPL_PKG_ENERGY"}}},

    // A metric times the seconds is a part that weighs each thread by its time.
    {"clock.cycles", "5.2", LIKWID_RATE, {{"BRANCH", "Clock [MHz]"}}},
    {"clock.seconds", "5.2", LIKWID_COUNT, {{"BRANCH", LIKWID_SECONDS}}},
    {"arithmetic.vector", "5.2", LIKWID_RATE, {{"FLOPS_DP", "Packed [MUOPS/s]"}}},
    {"arithmetic.scalar", "5.2", LIKWID_RATE, {{"FLOPS_DP", "Scalar [MUOPS/s]"}}},
    {"slots.retiring", "5.2", LIKWID_RATE, {{"TMA", "Retiring [%]"}}},
    {"slots.bad-speculation", "5.2", LIKWID_RATE, {{"TMA", "Speculation [%]"}}},
    {"slots.front-end", "5.2", LIKWID_RATE, {{"TMA", "Front End [%]"}}},
    {"slots.back-end", "5.2", LIKWID_RATE, {{"TMA", "Back End [%]"}}},

    {"memory-bytes", "5.2", LIKWID_SHARED_RATE, {{"MEM", "Memory bandwidth [MBytes/s]"}}},
    {"memory-bytes",
     "5.4",
     LIKWID_SHARED_RATE,
     {{"MEMREAD", "Memory read bandwidth [MBytes/s]"},
      {"MEMWRITE", "Memory write bandwidth [MBytes/s]"}}},
    {"memory-bytes",
     "5.2",
     LIKWID_SHARED_RATE,
     {{"MEM1", "Memory bandwidth (channels 0-3) [MBytes/s]"},
      {"MEM2", "Memory bandwidth (channels 4-7) [MBytes/s]"}}},
    {0},
};

const likwid_flaw likwid_flaws[] = {
    {"MEM", "MEM_ACCESS_RD", NULL, "on this CPU the group MEM counts cache hits as memory traffic"},
    {"MEM1", NULL, "Zen4",
     "on Zen 4 the groups MEM1 and MEM2 cover 8 of 12 memory channels; use likwid 5.4 or later"},
    {0},
};
