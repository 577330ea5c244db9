#include "harness/report/document.h"

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/bases.h"
#include "harness/report/analysis/inventory.h"
#include "harness/report/analysis/overview.h"
#include "harness/report/analysis/shape_models.h"
#include "harness/report/output/escape.h"

#include <stdint.h>
#include <string.h>

static void (*const analyses[])(section *) = {
    analyse_runs,      analyse_laws,           analyse_variants,  analyse_errors,
    analyse_peers,     analyse_scaling,        analyse_ranks,     analyse_sizes,
    analyse_options,   analyse_problems,       analyse_platforms, analyse_stages,
    analyse_diagnoses, analyse_critical_paths, analyse_kernels,   analyse_work,
    analyse_published, analyse_counters,
};

enum { MOST_OF_A_KIND = 3, MOST_PLOTS = 72 };

static const char *title_of(results *stored) {
    json_t *seen = json_object();
    const char *title = "";
    for (size_t i = 0; i < stored->all.count; i++) {
        const char *name = json_get_text(stored->all.at[i]->json, "campaign", "");
        if (!json_object_get(seen, name)) {
            title = pool_join(&stored->memory, title, ", ", name);
        }
        json_object_set_new(seen, name, json_true());
    }
    json_decref(seen);
    return *title ? title : "Results";
}

static const char *unused_name(const report_document *in, const char *wanted) {
    const char *slug = *slug_of(in->memory, wanted) ? slug_of(in->memory, wanted) : "study";
    const char *name = slug;
    for (size_t i = 0, number = 1; i < in->sections.count; i++) {
        if (strcmp(in->sections.at[i].name, name) == 0) {
            name = pool_text(in->memory, "%s_%zu", slug, ++number);
        }
    }
    return name;
}

static void tell_failures(section *into) {
    static const char *const outcomes[][2] = {{"wrong", "gave wrong results"},
                                              {"failed", "failed"},
                                              {"timeout", "ran out of time"},
                                              {"skipped", "could not run here"}};
    const study *of = into->of;
    for (size_t o = 0; o < sizeof outcomes / sizeof *outcomes; o++) {
        selection cases = {0};
        for (size_t i = 0; i < of->all.count; i++) {
            if (strcmp(json_get_text(of->all.at[i]->json, "status", ""), outcomes[o][0]) == 0) {
                APPEND(into->memory, cases, of->all.at[i]);
            }
        }
        group_list methods = group_by(of, cases, axes_plus(of, of->method, AXIS_LAW));
        const char *names = "";
        for (size_t m = 0; m < methods.count; m++) {
            const char *name = pool_join(into->memory, method_name(of, methods.at[m]), " with ",
                                         level_at(of, methods.at[m].at[0], AXIS_LAW).text);
            names = pool_join(into->memory, names, ", ", name);
        }
        if (cases.count) {
            APPEND(into->memory, into->setbacks,
                   pool_text(into->memory, "%s %s: %s.",
                             counted(into->memory, (double)cases.count, "case"), outcomes[o][1],
                             names));
        }
    }
}

static bool has_points(const plot *one) {
    for (size_t s = 0; s < one->series.count; s++) {
        if (one->series.at[s]->points.count) {
            return true;
        }
    }
    return false;
}

static void drop_empty(section *into) {
    size_t kept = 0;
    for (size_t i = 0; i < into->plots.count; i++) {
        if (has_points(into->plots.at[i])) {
            into->plots.at[kept++] = into->plots.at[i];
        }
    }
    into->plots.count = kept;
    kept = 0;
    for (size_t i = 0; i < into->tables.count; i++) {
        if (into->tables.at[i]->rows) {
            into->tables.at[kept++] = into->tables.at[i];
        }
    }
    into->tables.count = kept;
}

static void fill_section(section *into) {
    find_bases(into->of);
    choose_method_styles(into);
    for (size_t i = 0; i < sizeof analyses / sizeof *analyses; i++) {
        analyses[i](into);
    }
    tell_failures(into);
    drop_empty(into);
}

// A section that joins several studies, and comes before them. `of` may be NULL.
static void add_joint_section(report_document *made, const study *of, void (*analyse)(section *),
                              json_t *styles) {
    if (of) {
        section one = {of, made->memory, unused_name(made, of->name), .styles = styles,
                       .joins_studies = true};
        analyse(&one);
        drop_empty(&one);
        one.styles = NULL;
        APPEND(made->memory, made->sections, one);
    }
}

static size_t rank_of(const plot *one) {
    return one->minor ? MOST_OF_A_KIND : one->number;
}

// Studies take turns, each with its plots of the lowest rank, until the report has enough.
static size_t *share_out_plots(const report_document *in) {
    size_t *shares = pool_take(in->memory, in->sections.count, sizeof *shares);
    size_t *wanted = pool_take(in->memory, in->sections.count, sizeof *wanted);
    for (size_t s = 0; s < in->sections.count; s++) {
        for (size_t i = 0; i < in->sections.at[s].plots.count; i++) {
            wanted[s] += rank_of(in->sections.at[s].plots.at[i]) < MOST_OF_A_KIND;
        }
    }
    size_t total = 0;
    for (size_t turn = 0; turn < MOST_PLOTS; turn++) {
        for (size_t s = 0; s < in->sections.count && total < MOST_PLOTS; s++) {
            if (shares[s] < wanted[s]) {
                shares[s]++;
                total++;
            }
        }
    }
    return shares;
}

static void limit_plots(report_document *in) {
    size_t *shares = share_out_plots(in);
    for (size_t s = 0; s < in->sections.count; s++) {
        section *one = &in->sections.at[s];
        bool *chosen = pool_take(in->memory, one->plots.count, sizeof *chosen);
        for (size_t rank = 0; rank < MOST_OF_A_KIND; rank++) {
            for (size_t i = 0; i < one->plots.count && shares[s]; i++) {
                if (rank_of(one->plots.at[i]) == rank) {
                    chosen[i] = true;
                    shares[s]--;
                }
            }
        }
        size_t kept = 0;
        for (size_t i = 0; i < one->plots.count; i++) {
            if (chosen[i]) {
                one->plots.at[kept++] = one->plots.at[i];
            }
        }
        one->plots_left_out = one->plots.count - kept;
        one->plots.count = kept;
    }
}

report_document document_compose(results *stored, bool all_plots) {
    pool *memory = &stored->memory;
    report_document made = {stored, memory, .title = title_of(stored)};
    made.winners = table_new(memory, "winners", "Winners",
                             "The lead is over the fastest case that is not tied. An emulated "
                             "time never wins against a native one.");
    json_t *styles = json_object();
    add_joint_section(&made, study_of_overview(stored), analyse_overview, styles);
    add_joint_section(&made, study_of_shape_models(stored), analyse_shape_models, styles);
    for (size_t s = 0; s < stored->studies.count; s++) {
        const study *of = &stored->studies.at[s];
        section one = {of, memory, unused_name(&made, of->name), .styles = styles};
        fill_section(&one);
        list_winners(&one, made.winners, SIZE_MAX);
        one.styles = NULL;
        APPEND(memory, made.sections, one);
    }
    json_decref(styles);
    if (!all_plots) {
        limit_plots(&made);
    }
    made.machines = list_machines(stored);
    made.builds = list_builds(stored);
    made.failures = list_failures(stored);
    made.warnings = list_warnings(stored);
    return made;
}
