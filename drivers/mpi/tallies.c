// What each rank did, and what that makes of the case. docs/mpi.md defines the keys.

#include "drivers/mpi/job.h"

#include "support/counter_entry.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

static const char *const activity_names[ACTIVITIES] = {"computing", "exchanging", "waiting",
                                                       "migrating"};

static json_t *describe_rank(const domain *d, const rank_tally *t, double steps) {
    const struct {
        const char *name;
        int64_t sum;
    } sums[] = {{"bodies", t->bodies},
                {"ghosts", t->ghosts},
                {"neighbours", t->neighbours},
                {"contacts", t->contacts},
                {"border_contacts", t->border_contacts},
                {"work", t->bodies + t->contacts + t->border_contacts},
                {"messages", t->messages},
                {"bytes", t->bytes},
                {"emigrants", t->emigrants},
                {"rebuilds", t->rebuilds}};
    char node[MPI_MAX_PROCESSOR_NAME];
    int length;
    MPI_Get_processor_name(node, &length);
    json_t *own = json_pack("{s:i, s:o, s:o}", "rank", d->network.rank, "node", json_text(node),
                            "peak_memory_bytes", peak_memory_bytes());
    for (int k = 0; k < ACTIVITIES; k++) {
        json_object_set_new(own, activity_names[k], json_finite(t->seconds[k] / steps));
    }
    for (size_t k = 0; k < sizeof sums / sizeof *sums; k++) {
        json_object_set_new(own, sums[k].name, json_finite((double)sums[k].sum / steps));
    }
    return own;
}

// On rank 0, an array of every rank's object.
static json_t *gather_objects(domain *d, const json_t *own) {
    char *line = json_line(own);
    int length;
    char *lines = domain_gather(d, line, (int)strlen(line) + 1, 1, &length);
    json_t *all = json_array();
    for (const char *at = lines; at < lines + length; at += strlen(at) + 1) {
        json_array_append_new(all, json_loads(at, 0, NULL));
    }
    free(lines);
    free(line);
    return all;
}

typedef struct {
    double sum, most;
} spread;

static spread over_ranks(const json_t *ranks, const char *key) {
    spread s = {0};
    for (size_t r = 0; r < json_array_size(ranks); r++) {
        double value = json_get_number(json_array_get(ranks, r), key, NAN);
        s = (spread){s.sum + value, fmax(s.most, value)};
    }
    return s;
}

static json_t *imbalance(const json_t *ranks, const char *key) {
    spread s = over_ranks(ranks, key);
    double excess = s.most * (double)json_array_size(ranks) / s.sum - 1;
    return json_finite(excess < 0 ? 0 : excess); // only rounding is negative
}

static json_t *describe_case(const json_t *ranks, const rank_tally *root) {
    json_t *all =
        json_pack("{s:o, s:o, s:I, s:I}", "work_imbalance", imbalance(ranks, "work"),
                  "time_imbalance", imbalance(ranks, "computing"), "ghost_choices",
                  (json_int_t)root->ghost_choices, "migrations", (json_int_t)root->migrations);
    double total = 0;
    for (int k = 0; k < ACTIVITIES; k++) {
        double mean = over_ranks(ranks, activity_names[k]).sum / (double)json_array_size(ranks);
        json_object_set_new(all, activity_names[k], json_finite(mean));
        total += mean;
    }
    json_object_set_new(all, "overhead",
                        json_finite(1 - json_get_number(all, "computing", NAN) / total));
    json_object_set_new(all, "most_messages", json_finite(over_ranks(ranks, "messages").most));
    json_object_set_new(all, "most_bytes", json_finite(over_ranks(ranks, "bytes").most));
    return all;
}

static json_t *sum_counter(const json_t *ranks, const char *name) {
    json_t *sum = NULL;
    for (size_t r = 0; r < json_array_size(ranks); r++) {
        const json_t *own =
            json_object_get(json_object_get(json_array_get(ranks, r), "counters"), name);
        if (r > 0 && json_get_flag(own, "shared")) {
            json_decref(sum);
            return counter_missing("it is of a whole socket or device, which ranks may share");
        }
        sum = counter_sum(name, sum, own);
    }
    return sum;
}

static void add_counters_and_placement(const job *j, const json_t *ranks, json_t *record) {
    json_t *counters = json_deep_copy(json_object_get(json_array_get(ranks, 0), "counters"));
    const char *name;
    json_t *entry;
    json_object_foreach(counters, name, entry) {
        json_object_set_new(counters, name, sum_counter(ranks, name));
    }
    if (counters) {
        json_object_set_new(record, "counters", counters);
    }
    // The numbers of CPUs on different nodes cannot be compared.
    json_t *cpus = j->ranks_on_node == j->ranks ? json_array() : json_null();
    for (size_t r = 0; r < json_array_size(ranks); r++) {
        json_array_extend(cpus, json_object_get(json_array_get(ranks, r), "placement"));
    }
    json_object_set_new(record, "placement", cpus);
    json_object_set_new(record, "peak_memory_bytes",
                        json_integer((json_int_t)over_ranks(ranks, "peak_memory_bytes").most));
}

void report_ranks(const job *j, void *run, long steps, json_t *more, json_t *record) {
    domain *d = mpi_domain(run);
    const rank_tally *tally = mpi_rank_tally(run);
    json_t *own = describe_rank(d, tally, (double)steps);
    json_object_update_new(own, more);
    json_t *ranks = gather_objects(d, own);
    json_decref(own);
    json_object_set_new(record, "parallel", describe_case(ranks, tally));
    json_object_set_new(json_object_get(record, "parallel"), "oversubscribed",
                        json_boolean(oversubscribed(j)));
    json_object_set_new(record, "per_rank", ranks);
}

void report_measured_ranks(const job *j, json_t *record) {
    add_counters_and_placement(j, json_object_get(record, "per_rank"), record);
}
