#include "harness/commands.h"
#include "harness/report/report.h"
#include "harness/usage/usage.h"

#include <string.h>

const char usage_purpose[] = "measures and verifies discrete element kernels";
const char usage_statuses[] =
    "The status is 0 for success, 1 if something ran and failed, 2 for bad usage or bad input.";

static const flag_usage run_flags[] = {
    {"--out", "DIR", "Where results go (default: results/<campaign name>)", OFFER_FOLDERS},
    {"--dry-run", .text = "Only list the cases, with an estimate of the time"},
    {"--retry", .text = "Measure again the cases that did not end as ok"},
    {"--fresh", .text = "Move earlier results into DIR/earlier-N, and start again"},
    {"--study", "NAME", .text = "Measure only this study; may be repeated"},
    {"--tree", "LABEL=DIR",
     .text = "Another folder for one of the campaign's trees; may be repeated"},
    {"--shard", "K/N", .text = "Measure the K-th of N parts; all parts may share one folder"},
    {"--machine", "NAME", .text = "What to call this machine (default: an alias of its host name)"},
    {0},
};

static const flag_usage report_flags[] = {
    {"--out", "DIR", "Where to write (default: DIR itself, or results/joined for several)",
     OFFER_FOLDERS},
    {"--all-plots", .text = "Draw every plot, not only the first few of each kind"},
    {0},
};

static const flag_usage compare_flags[] = {
    {"--threshold", "P", .text = "The least change that counts, in percent (default: 10)"},
    {"--drift", "P",
     .text = "How much whole campaigns may differ by chance, in percent (default: 5)"},
    {"--format", "text|csv|markdown|latex", "Of the table (default: text)", OFFER_CHOICES},
    {0},
};

static const flag_usage simulate_flags[] = {
    {"--steps", "N", .text = "Steps to take after the scene has settled"},
    {"--time", "SECONDS", .text = "Or so much time (default: the scene's duration, or 1000 steps)"},
    {"--json", .text = "Print the summary as one JSON object"},
    {"--out", "DIR", "Where final.csv, probes.csv and the frames go", OFFER_FOLDERS},
    {"--frame-every", "N", .text = "Write a frame for ParaView every N steps; open DIR/grains.pvd"},
    {"--snapshot", "FILE", "Save the run there at its end", OFFER_FILES},
    {"--snapshot-every", "N", .text = "Save it every N steps on the way too"},
    {"--resume", "FILE", "Take the steps from this snapshot of the same scene", OFFER_FILES},
    {0},
};

static const flag_usage scene_flags[] = {
    {"--shape", "NAME", "Of a generated scene's grains", OFFER_SHAPES},
    {"--grains", "N", .text = "Of a generated scene"},
    {"--threads", "N", .text = "Of each rank (default: 1)"},
    {"--broadphase", "NAME", "The variant that finds pairs", OFFER_VARIANTS},
    {"--overlap", "NAME", "The variant that finds contacts", OFFER_VARIANTS},
    {"--summation", "NAME", "The variant that sums the loads", OFFER_VARIANTS},
    {"--integrator", "NAME", "The variant that moves the bodies", OFFER_VARIANTS},
    {"--law", "NAME", "The contact law (default: the scene's)", OFFER_VARIANTS},
    {"--set", "NAME=VALUE",
     "An option of the scene, the step, the law or a variant; may be repeated", OFFER_OPTIONS},
    {"--build", "NAME", "The instruction set (default: the widest that this CPU runs)",
     OFFER_BUILDS},
    {0},
};

static const flag_usage backend_flags[] = {
    {"--backend", "cpu|opencl", "Where the steps are taken (default: cpu)", OFFER_CHOICES},
    {"--ranks", "N", .text = "MPI ranks (default: 1)"},
    {"--decomposition", "NAME", "How space is divided among the ranks", OFFER_VARIANTS},
    {"--exchange", "NAME", "How the ranks exchange ghosts", OFFER_VARIANTS},
    {"--mpirun", "TEXT",
     .text = "The launcher, to which -n N is added unless it has {ranks} (default: "
             "$DEMBENCH_MPIRUN, or mpirun)"},
    {0},
};

static const flag_usage export_flags[] = {
    {"--format", "liggghts|lammps|csv", "What to write", OFFER_CHOICES},
    {"--out", "DIR", "Where the deck and its data go", OFFER_FOLDERS},
    {"--steps", "N", .text = "Steps that the deck takes (default: the scene's duration, or 1000)"},
    {"--time", "SECONDS", .text = "Or so much simulated time"},
    {"--shape", "NAME", "Of a generated scene's grains", OFFER_SHAPES},
    {"--grains", "N", .text = "Of a generated scene"},
    {"--law", "NAME", "The contact law (default: the scene's)", OFFER_VARIANTS},
    {"--set", "NAME=VALUE", "An option of the scene or the law; may be repeated", OFFER_OPTIONS},
    {"--threads", "N", .text = "That settle the scene (default: 1)"},
    {0},
};

static const flag_usage profile_flags[] = {
    {"--out", "DIR", "Where the profile goes (default: results/profile)", OFFER_FOLDERS},
    {"--seconds", "S", .text = "How long to sample the steps (default: 2)"},
    {"--event", "NAME", .text = "What to sample on (default: cycles, or without a PMU task-clock)"},
    {"--steps", "N", .text = "Steps of one pass from the settled scene (default: as in a study)"},
    {"--model-threads", "N", .text = "The most threads that the diagnosis models (default: 64)"},
    {"--no-verify", .text = "Skip the comparison with the reference"},
    {"--drivers", "DIR", "The build folder of your own variants; may be repeated", OFFER_FOLDERS},
    {0},
};

static const flag_usage tune_flags[] = {
    {"--seconds", "S", .text = "The time budget, settling aside (default: 60)"},
    {"--threads", "N", .text = "The most threads to try (default: all)"},
    {"--grains", "N", .text = "Of a generated scene"},
    {"--shape", "NAME", "Of a generated scene's grains", OFFER_SHAPES},
    {"--law", "NAME", "The contact law, which tune never changes (default: the scene's)",
     OFFER_VARIANTS},
    {"--json", .text = "Print one JSON object"},
    {0},
};

static const flag_usage slurm_flags[] = {
    {"--out", "DIR", "Where results go (default: results/<campaign name>)", OFFER_FOLDERS},
    {"--shards", "N", .text = "Tasks in the array (default: up to 8)"},
    {"--nodes", "N", .text = "Nodes of each task (default: as many as its MPI ranks need)"},
    {"--partition", "P", .text = "Passed to sbatch"},
    {"--account", "A", .text = "Passed to sbatch"},
    {"--constraint", "C", .text = "Passed to sbatch"},
    {"--time", "T", .text = "Passed to sbatch (default: from the estimate)"},
    {"--shared", .text = "Let other jobs onto the nodes, which disturbs the timings"},
    {"--machine", "NAME", .text = "What to call the nodes (default: the cluster's name)"},
    {"--wait", .text = "Return only when the report is written"},
    {"--dry-run", .text = "Write the scripts into DIR/slurm, but do not submit them"},
    {0},
};

static const flag_usage list_flags[] = {{"--json", .text = "Print a JSON array"}, {0}};

static const char about_campaigns[] =
    "CAMPAIGN is a YAML file, or the name of one that comes with dembench, such as quick.";
static const char about_scenes[] =
    "SCENE is a YAML file, or the name of a built-in scene, such as drum. The default variants are "
    "the fastest right choice; dembench list describes them all, with their options.";

const command_usage commands[] = {
    {"run", "CAMPAIGN", "Measure a campaign and write its report. Run again, it resumes",
     about_campaigns, OFFER_CAMPAIGNS, command_run, .flags = {run_flags},
     .examples = {"dembench run quick", "dembench run my-campaign.yaml --dry-run",
                  "dembench run my-campaign.yaml --out laptop --machine laptop"}},
    {"report", "DIR...", "Plots and a report from stored results",
     "Writes report.html, results.csv, plots/ and tables/ from the results.jsonl of each DIR.",
     OFFER_FOLDERS, command_report, .flags = {report_flags},
     .examples = {"dembench report results/quick",
                  "dembench report results/laptop results/cluster --out results/both"}},
    {"compare", "OLD NEW", "Ratios between two result folders; status 1 if something got slower",
     "Gives the ratio of new to old time for each case that two result folders share, from the "
     "moments when the machine was quiet. The status is 1 if a case got slower by more than noise "
     "explains, or no longer works. On a shared machine, give the campaign `repeats: 20`.",
     OFFER_FOLDERS, command_compare, .flags = {compare_flags},
     .examples = {"dembench run quick --out before    # then change a kernel, and build",
                  "dembench run quick --out after", "dembench compare before after"}},
    {"simulate", "SCENE", "One whole simulation", about_scenes, OFFER_SCENES, command_simulation,
     .flags = {simulate_flags, scene_flags, backend_flags},
     .examples = {"dembench simulate drum --steps 10000 --threads 2",
                  "dembench simulate packing --shape sphere --grains 100000 --json",
                  "dembench simulate my-scene.yaml --out my-run --frame-every 100"}},
    {"contacts", "SCENE", "The contacts of a scene, one JSON object a line", about_scenes,
     OFFER_SCENES, command_simulation, .flags = {scene_flags, backend_flags},
     .examples = {"dembench contacts my-scene.yaml --overlap brute"}},
    {"export", "SCENE", "Write a scene as input for LIGGGHTS or LAMMPS, or as a table",
     "The deck runs as it is from DIR, and writes probes.csv. A scene that the program cannot "
     "express is refused, with the reasons.",
     OFFER_SCENES, command_simulation, .flags = {export_flags},
     .examples = {"dembench export my-scene.yaml --format liggghts --out deck"}},
    {"profile", "SCENE", "Where a step spends its time: hot spots, a flame graph and a timeline",
     "Samples only the measured steps, on all threads. Writes profile.html, hotspots.csv, "
     "inlined.csv, lines.csv, flame.svg and trace.json. The times come from other processes, which "
     "are not "
     "sampled.",
     OFFER_SCENES, command_profile, .flags = {profile_flags, scene_flags},
     .examples = {"dembench profile drum --threads 2 --out drum-profile",
                  "dembench profile drum --drivers my-kernel/build --broadphase one-axis"}},
    {"tune", "SCENE", "Find the fastest right variants, skin, build and threads for a scene", NULL,
     OFFER_SCENES, command_tune, .flags = {tune_flags},
     .examples = {"dembench tune my-scene.yaml --seconds 120"}},
    {"slurm", "CAMPAIGN", "Submit a campaign as a Slurm job array, with a last job for the report",
     about_campaigns, OFFER_CAMPAIGNS, command_slurm, .flags = {slurm_flags},
     .examples = {"dembench slurm scaling --partition compute --shards 4"}},
    {"list", "", "The variants and their options", NULL, OFFER_NOTHING, command_list,
     .flags = {list_flags}, .examples = {"dembench list", "dembench list --json"}},
    {"doctor", "", "Machine, builds and optional parts: what works, why not, and the remedy", NULL,
     OFFER_NOTHING, command_doctor, .examples = {"dembench doctor"}},
    {0},
};

const command_usage *command_named(const char *name) {
    const command_usage *c = commands;
    while (c->name && strcmp(c->name, name) != 0) {
        c++;
    }
    return c->name ? c : NULL;
}

const flag_usage *command_flag(const command_usage *c, int index) {
    for (const flag_usage *const *list = c->flags; *list; list++) {
        for (const flag_usage *f = *list; f->name; f++) {
            if (index-- == 0) {
                return f;
            }
        }
    }
    return NULL;
}
