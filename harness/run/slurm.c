// A campaign as a Slurm job array: one shard a task, and then one job for the report.
#include "harness/commands.h"
#include "harness/machine.h"
#include "harness/run/forecast.h"
#include "harness/run/resume.h"
#include "harness/run/store.h"
#include "harness/shell.h"
#include "support/data_folder.h"
#include "support/files.h"
#include "support/flags.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_SHARDS = 8, SPARE_MINUTES = 30, REPORT_MINUTES = 15 };

// Open MPI would fill one node's slots first, however many threads each rank has.
static const char *const spread_ranks[] = {
    "# Ranks are spread evenly over the nodes, by Open MPI 4 and 5.",
    "export OMPI_MCA_rmaps_base_mapping_policy=\"${OMPI_MCA_rmaps_base_mapping_policy:-node}\"",
    "export OMPI_MCA_rmaps_base_ranking_policy=\"${OMPI_MCA_rmaps_base_ranking_policy:-slot}\"",
    ": \"${PRTE_MCA_rmaps_default_mapping_policy:=node:oversubscribe}\"",
    "export PRTE_MCA_rmaps_default_mapping_policy",
    NULL};

typedef struct {
    const char *campaign_path, *out, *time, *machine_name;
    const char *partition, *account, *constraint;
    bool shared, wait, dry;
    long shards, nodes; // the nodes are those of each shard, or 0 for as many as it needs
    const plan *plan;
    char *folder; // the whole path of `out`
} submission;

// The estimate is rough and leaves out settling, and a task that is cut off must be sent again.
static long minutes_of_longest_shard(const submission *s) {
    double *seconds = allocated(calloc((size_t)s->shards, sizeof *seconds));
    double longest = 0;
    for (const bench_case *c = s->plan->cases; c < s->plan->cases + s->plan->case_count; c++) {
        seconds[c->group % s->shards] += case_estimated_seconds(c);
        longest = fmax(longest, seconds[c->group % s->shards]);
    }
    free(seconds);
    return (long)ceil(3 * longest / 60) + SPARE_MINUTES;
}

// Ranks spread evenly over the nodes. Any other case stays on the first.
static long most_cpus_of_a_node(const plan *p, long nodes) {
    long most = 1;
    for (const bench_case *c = p->cases; c < p->cases + p->case_count; c++) {
        long ranks = (json_get_integer(c->record, "ranks", 1) + nodes - 1) / nodes;
        long cpus = ranks * json_get_integer(c->record, "threads", 1) *
                    json_get_integer(c->record, "jobs", 1);
        most = cpus > most ? cpus : most;
    }
    return most;
}

// Among the cases with several ranks; 0 if there is none.
static long most_threads_of_a_rank(const plan *p) {
    long most = 0;
    for (const bench_case *c = p->cases; c < p->cases + p->case_count; c++) {
        long threads = json_get_integer(c->record, "threads", 1);
        if (json_get_integer(c->record, "ranks", 1) > 1) {
            most = threads > most ? threads : most;
        }
    }
    return most;
}

// mpirun has one slot for each task, and beyond them makes its ranks yield when they wait. Where no
// number of tasks is given, Slurm reports one for each CPU. Returns whether ranks must be spread.
static bool ask_for_nodes(const submission *s, string_list *lines) {
    long nodes = s->nodes ? s->nodes : 1;
    if (s->shared) {
        string_list_add(lines, "#SBATCH --nodes=%ld --ntasks-per-node=%ld", nodes,
                        most_cpus_of_a_node(s->plan, nodes));
        return nodes > 1;
    }
    string_list_add(lines, "#SBATCH --exclusive --mem=0");
    if (s->nodes || !most_threads_of_a_rank(s->plan)) {
        string_list_add(lines, "#SBATCH --nodes=%ld", nodes);
        return nodes > 1;
    }
    // Only Slurm knows how large its nodes are.
    string_list_add(lines, "#SBATCH --ntasks=%ld", most_cpus_of_a_node(s->plan, 1));
    return most_threads_of_a_rank(s->plan) > 1;
}

static string_list script_head(const submission *s, const char *job) {
    string_list lines = {0};
    string_list_add(&lines, "#!/bin/sh\n# Written by dembench slurm. Submit it from this folder.");
    string_list_add(&lines, "#SBATCH --job-name=dembench-%s", job);
    const char *const passed[][2] = {
        {"partition", s->partition}, {"account", s->account}, {"constraint", s->constraint}};
    for (size_t i = 0; i < sizeof passed / sizeof *passed; i++) {
        if (passed[i][1]) {
            string_list_add(&lines, "#SBATCH --%s=%s", passed[i][0], passed[i][1]);
        }
    }
    return lines;
}

// Ends the script with a dembench command, whose `tail` is shell text, and writes it.
static bool write_script(const submission *s, const char *job, string_list *lines,
                         const char *const *arguments, const char *tail, failure *error) {
    char *program = own_path();
    char *quoted = shell_word(program);
    char *rest = shell_command(arguments);
    string_list_add(lines, "exec %s %s%s\n", quoted, rest, tail);
    char *text = strings_joined(string_list_view(lines), "\n");
    char *path = formatted("%s/slurm/%s.sh", s->folder, job);
    bool written = file_write(path, text, strlen(text), error);
    free(path);
    free(text);
    free(rest);
    free(quoted);
    free(program);
    string_list_free(lines);
    return written;
}

// The job starts in another folder, where a relative name would lead nowhere.
static void export_folder(string_list *lines, const char *variable) {
    const char *named = getenv(variable);
    char *folder = named ? realpath(named, NULL) : NULL;
    if (folder) {
        char *quoted = shell_word(folder);
        string_list_add(lines, "export %s=%s", variable, quoted);
        free(quoted);
    }
    free(folder);
}

static bool write_measuring_script(const submission *s, failure *error) {
    string_list lines = script_head(s, "measure");
    string_list_add(&lines, "#SBATCH --array=1-%ld\n#SBATCH --output=measure-%%A-%%a.log",
                    s->shards);
    bool spread = ask_for_nodes(s, &lines);
    if (s->time) {
        string_list_add(&lines, "#SBATCH --time=%s", s->time);
    } else {
        string_list_add(&lines, "#SBATCH --time=%ld", minutes_of_longest_shard(s));
    }
    if (spread) {
        string_list_extend(&lines, spread_ranks);
    }
    export_folder(&lines, "DEMBENCH_TREE");
    export_folder(&lines, DATA_FOLDER_VARIABLE);
    char *file = campaign_path(s->plan->campaign, basename(s->campaign_path));
    char *name = s->machine_name ? shell_word(s->machine_name)
                                 : formatted("\"${SLURM_CLUSTER_NAME:-cluster}\"");
    char *tail =
        formatted(" \\\n    --shard \"$SLURM_ARRAY_TASK_ID/%ld\" --machine %s", s->shards, name);
    bool written = write_script(
        s, "measure", &lines, (const char *[]){"run", file, "--out", s->folder, NULL}, tail, error);
    free(tail);
    free(name);
    free(file);
    return written;
}

static bool write_report_script(const submission *s, failure *error) {
    string_list lines = script_head(s, "report");
    string_list_add(&lines, "#SBATCH --nodes=1 --ntasks=1");
    string_list_add(&lines, "#SBATCH --output=report-%%j.log\n#SBATCH --time=%d", REPORT_MINUTES);
    return write_script(s, "report", &lines,
                        (const char *[]){"report", s->folder, "--out", s->folder, NULL}, "", error);
}

// Returns the job's id, or 0. The report runs even if a task failed, since it shows what did.
static long submit(const submission *s, const char *job, long after, failure *error) {
    string_list command = {0};
    string_list_extend(&command, (const char *[]){"sbatch", "--parsable", NULL});
    if (after) {
        string_list_add(&command, "--dependency=afterany:%ld", after);
    }
    if (after && s->wait) {
        string_list_add(&command, "--wait");
    }
    string_list_add(&command, "%s.sh", job);
    char *folder = formatted("%s/slurm", s->folder);
    process_result result;
    process_request request = {.arguments = string_list_view(&command), .folder = folder};
    long id = 0;
    if (process_run(&request, &result, error) && (id = strtol(result.output, NULL, 10)) <= 0) {
        id = fail(error, "sbatch printed no job id, but '%s'", result.output);
    }
    process_result_free(&result);
    free(folder);
    string_list_free(&command);
    return id;
}

static bool submit_both(const submission *s, failure *error) {
    long array = submit(s, "measure", 0, error);
    if (!array) {
        return false;
    }
    printf("Job %ld measures %d cases in %ld task%s. Its logs go to %s/slurm.\n", array,
           s->plan->case_count, s->shards, s->shards == 1 ? "" : "s", s->out);
    fflush(stdout);
    long report = submit(s, "report", array, error);
    if (report) {
        printf("Job %ld %s %s/report.html.\n", report, s->wait ? "wrote" : "then writes", s->out);
    }
    return report != 0;
}

static bool prepare_folder(submission *s, failure *error) {
    char *scripts = formatted("%s/slurm", s->out);
    bool made = folder_make(scripts, error);
    free(scripts);
    s->folder = made ? realpath(s->out, NULL) : NULL;
    if (!s->folder) {
        return made ? refuse(error, "%s: cannot be reached", s->out)
                    : (error->kind = FAILURE_INPUT, false);
    }
    // Tell now, not in the morning, if every task would refuse. The nodes' CPU is not this one.
    int damaged = 0;
    json_t *records = records_read(s->out, &damaged, error);
    json_object_del(s->plan->inputs, "CPU");
    bool fit = records && resume_check(s->plan, records, s->out, error);
    json_decref(records);
    return fit;
}

static bool check_word(const char *name, const char *text, failure *error) {
    return !text || !strpbrk(text, " \t\r\n#\"'\\") ||
           refuse(error, "%s: '%s' must be one word, without quotes", name, text);
}

static bool write_and_submit(submission *s, failure *error) {
    if (s->nodes > 1 && !most_threads_of_a_rank(s->plan)) {
        return refuse(error,
                      "--nodes: %s has no case with several ranks, so the other nodes would idle. "
                      "To share out its cases, use --shards",
                      s->campaign_path);
    }
    s->shards = s->shards < s->plan->group_count ? s->shards : s->plan->group_count;
    if (!prepare_folder(s, error) || !write_measuring_script(s, error) ||
        !write_report_script(s, error)) {
        return false;
    }
    if (s->dry) {
        printf("The scripts are %s/slurm/measure.sh and report.sh.\n", s->out);
    }
    return s->dry || submit_both(s, error);
}

// A login node's limits on memory say nothing of what fits on the nodes that measure, so
// every case is planned. Each task judges for itself.
static bool plan_for_compute_nodes(campaign *c, plan *p, failure *error) {
    for (int i = 0; i < c->study_count; i++) {
        c->studies[i].effort.memory_limit = 0;
    }
    bool was_set = getenv(MEMORY_LIMIT_VARIABLE) != NULL;
    setenv(MEMORY_LIMIT_VARIABLE, "none", 0);
    bool planned = plan_studies(p, error);
    if (!was_set) {
        unsetenv(MEMORY_LIMIT_VARIABLE);
    }
    return planned;
}

bool command_slurm(int argc, char **argv, failure *error) {
    submission s = {.shards = USUAL_SHARDS};
    const char *nodes = NULL;
    const char *shards = NULL;
    const flag flags[] = {{"--out", &s.out, NULL},         {"--shards", &shards, NULL},
                          {"--nodes", &nodes, NULL},       {"--partition", &s.partition, NULL},
                          {"--account", &s.account, NULL}, {"--constraint", &s.constraint, NULL},
                          {"--time", &s.time, NULL},       {"--machine", &s.machine_name, NULL},
                          {"--shared", NULL, &s.shared},   {"--wait", NULL, &s.wait},
                          {"--dry-run", NULL, &s.dry},     {0}};
    if (!flags_parse(argc, argv, flags, "CAMPAIGN", &s.campaign_path, error) ||
        !flag_count("--shards", shards, &s.shards, error) ||
        !flag_count("--nodes", nodes, &s.nodes, error) ||
        !check_word("--partition", s.partition, error) ||
        !check_word("--account", s.account, error) ||
        !check_word("--constraint", s.constraint, error) || !check_word("--time", s.time, error)) {
        return false;
    }
    campaign *c = campaign_read(s.campaign_path, error);
    if (!c) {
        return false;
    }
    char *usual = campaign_default_folder(c);
    json_t *machine = machine_describe("");
    plan *p = plan_new(c, machine);
    s.out = s.out ? s.out : usual;
    s.plan = p;
    bool done = plan_for_compute_nodes(c, p, error) && write_and_submit(&s, error);
    free(s.folder);
    plan_free(p);
    json_decref(machine);
    free(usual);
    campaign_free(c);
    return done;
}
